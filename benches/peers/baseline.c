/*
 * The baseline: sofia-sip and libss7 on the messages of one call. One command a line:
 *
 *   received HEX    a SIP message that the gateway receives
 *   sent HEX        a SIP message that it sends
 *   isup HEX        an ISUP message that it receives, from its CIC on
 *   time JOB COUNT  run a job so often, and answer with the nanoseconds of thread CPU time
 *
 * libss7 runs without MTP: messages enter at isup_receive() and leave at mtp3_transmit(), which
 * this program overrides. It is under the GPL, which is one reason for a process of its own.
 */

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <libss7.h>
#include <sofia-sip/msg.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/sdp.h>
#include <sofia-sip/sip_header.h>

enum { MOST_OCTETS = 4096, MOST_MESSAGES = 16 };
enum { CIC = 1, OURS = 1, EXCHANGE = 2, ORDINARY_SUBSCRIBER = 10, NORMAL_CLEARING = 16 };

struct message {
    unsigned char octets[MOST_OCTETS];
    int size;
    /* The values from which a SIP message is printed. */
    msg_t *sip;
    sdp_session_t *sdp;
};

struct list {
    struct message messages[MOST_MESSAGES];
    int count;
};

static struct list received, sent, isup;

/* sofia-sip */

static msg_mclass_t const *grammar;

static msg_t *parse_sip(const struct message *message) {
    msg_t *sip = msg_make(grammar, 0, message->octets, message->size);
    assert(sip && !msg_has_error(sip) && !sip_object(sip)->sip_error);
    return sip;
}

static sdp_session_t *parse_sdp(msg_t *sip) {
    const sip_payload_t *body = sip_object(sip)->sip_payload;
    if (!body)
        return NULL;
    sdp_session_t *sdp = sdp_session(sdp_parse(msg_home(sip), body->pl_data, body->pl_len, 0));
    assert(sdp);
    return sdp;
}

static void parse_all(const struct list *list) {
    for (int i = 0; i < list->count; i++) {
        msg_t *sip = parse_sip(&list->messages[i]);
        parse_sdp(sip);
        msg_destroy(sip);
    }
}

/* Each message is put together from ready header structures, and printed. */
static void print_all(const struct list *list) {
    for (int i = 0; i < list->count; i++) {
        const struct message *message = &list->messages[i];
        msg_t *sip = msg_dup(message->sip);
        if (message->sdp) {
            char body[MOST_OCTETS];
            sdp_printer_t *printer = sdp_print(msg_home(sip), message->sdp, body, sizeof body, 0);
            assert(sdp_message(printer));
            sdp_printer_free(printer);
        }
        msg_serialize(sip, NULL);
        int size = msg_prepare(sip);
        assert(size > message->size * 9 / 10);
        msg_destroy(sip);
    }
}

/* libss7 */

struct label {
    unsigned int variant, dpc, opc;
    unsigned char sls;
};

int isup_receive(struct ss7 *, void *link, struct label *, unsigned char *octets, int size);

static struct ss7 *ss7;
static int transmitted;

int mtp3_transmit(struct ss7 *from, unsigned char user_part, struct label label, int priority,
                  void *unit, void *link) {
    transmitted++;
    free(unit);
    return 0;
}

static void on_message(struct ss7 *from, char *text) {}
static void on_call_freed(struct ss7 *from, struct isup_call *call, int lock) {}

static ss7_event *receive_isup(int index, int expected) {
    struct label label = {SS7_ITU, OURS, EXCHANGE, 0};
    isup_receive(ss7, NULL, &label, isup.messages[index].octets, isup.messages[index].size);
    ss7_event *event = ss7_check_event(ss7);
    assert(event && event->e == expected);
    return event;
}

static void finish_isup(struct isup_call *call, int expected) {
    call = isup_free_call_if_clear(ss7, call);
    assert(!call && transmitted == expected);
    transmitted = 0;
}

static void outgoing_isup_call(void) {
    struct isup_call *call = isup_new_call(ss7, CIC, EXCHANGE, 1);
    isup_set_called(call, "30123456", SS7_NAI_NATIONAL, ss7);
    isup_set_calling(call, "40555123", SS7_NAI_NATIONAL, SS7_PRESENTATION_ALLOWED,
                     SS7_SCREENING_NETWORK_PROVIDED);
    isup_set_calling_party_category(call, ORDINARY_SUBSCRIBER);
    isup_iam(ss7, call);
    receive_isup(0, ISUP_EVENT_ACM);
    receive_isup(1, ISUP_EVENT_ANM);
    isup_rel(ss7, call, NORMAL_CLEARING);
    receive_isup(2, ISUP_EVENT_RLC);
    finish_isup(call, 2);
}

static void incoming_isup_call(void) {
    struct isup_call *call = receive_isup(0, ISUP_EVENT_IAM)->iam.call;
    isup_acm(ss7, call);
    isup_anm(ss7, call);
    receive_isup(1, ISUP_EVENT_REL);
    isup_rlc(ss7, call);
    finish_isup(call, 3);
}

/* The jobs */

static void first_message(void) {
    msg_destroy(parse_sip(&received.messages[0]));
}

static void call(void) {
    parse_all(&received);
    print_all(&sent);
    /* A call from ISUP brings IAM and REL; one from SIP brings ACM, ANM and RLC. */
    if (isup.count == 2)
        incoming_isup_call();
    else
        outgoing_isup_call();
}

static void call_both_ways(void) {
    call();
    print_all(&received);
    parse_all(&sent);
}

static long long cpu_time(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void time_job(const char *name, int count) {
    void (*job)(void) = !strcmp(name, "first_message")    ? first_message
                        : !strcmp(name, "call")           ? call
                        : !strcmp(name, "call_both_ways") ? call_both_ways
                                                          : NULL;
    assert(job);
    long long start = cpu_time();
    while (count--)
        job();
    printf("%lld\n", cpu_time() - start);
    fflush(stdout);
}

static void add(struct list *list, const char *hex) {
    assert(list->count < MOST_MESSAGES);
    struct message *message = &list->messages[list->count++];
    while (sscanf(hex + 2 * message->size, "%2hhx", &message->octets[message->size]) == 1)
        message->size++;
    if (list != &isup) {
        message->sip = parse_sip(message);
        message->sdp = parse_sdp(message->sip);
    }
}

int main(void) {
    /* The default grammar lacks P-Asserted-Identity. */
    grammar = sip_extend_mclass(NULL);
    ss7_set_message(on_message);
    ss7_set_error(on_message);
    ss7_set_call_null(on_call_freed);
    ss7 = ss7_new(SS7_ITU);
    ss7_set_pc(ss7, OURS);
    ss7_set_network_ind(ss7, SS7_NI_NAT);

    char command[16], argument[2 * MOST_OCTETS];
    for (int count; scanf("%15s %8189s", command, argument) == 2;) {
        if (!strcmp(command, "received"))
            add(&received, argument);
        else if (!strcmp(command, "sent"))
            add(&sent, argument);
        else if (!strcmp(command, "isup"))
            add(&isup, argument);
        else if (scanf("%d", &count) == 1)
            time_job(argument, count);
    }
    return 0;
}
