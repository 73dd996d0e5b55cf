/*
 * An exchange made of libss7: ITU, or ANSI if it has the argument "ansi". One command a line:
 *
 *   receive HEX                                    a message from the gateway, from its CIC on
 *   iam CIC CALLED NATURE CALLING NATURE PRESENTATION
 *   extras CIC CHARGE LINE JURISDICTION PORTED NAME    ANSI's own parameters, for the next iam
 *   acm|alert|anm|rsc|blo|ubl CIC
 *   rel CIC CAUSE
 *   grs|cgb|cgu CIC LAST_CIC
 *   held                                           the circuits on which libss7 holds anything
 *
 * It answers with a JSON line for each message that libss7 sends and each event that it raises,
 * then an empty line. Releases, resets and blocking are acknowledged at once.
 *
 * There is no MTP: messages enter at isup_receive() and leave at mtp3_transmit(), which this
 * program overrides. libss7 2.0 exports both and declares neither, so link it dynamically.
 * libss7 is under the GPL, which is why it stays in a process of its own.
 */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libss7.h>

/* The higher point code controls the even circuits. */
enum { GATEWAY = 1, EXCHANGE = 2 };
enum { CICS = 16384, MAINTENANCE = 0, ORDINARY_SUBSCRIBER = 10 };
enum { ITU_MTP_HEADER = 8, ANSI_MTP_HEADER = 11, NATIONAL = 3, E164 = 1, PORTED_NUMBER = 0xc0 };

struct label {
    unsigned int variant, dpc, opc;
    unsigned char sls;
};

struct signal_unit {
    unsigned char octets[512];
    unsigned int size;
};

int isup_receive(struct ss7 *, void *link, struct label *, unsigned char *octets, int size);

static int variant = SS7_ITU;
static struct ss7 *ss7;
static struct isup_call *calls[CICS];
/* The circuit on which libss7 has just lost a dual seizure, or 0. */
static int lost_seizure;

int mtp3_transmit(struct ss7 *from, unsigned char user_part, struct label label, int priority,
                  struct signal_unit *unit, void *link) {
    printf("{\"send\": \"");
    unsigned int header = variant == SS7_ANSI ? ANSI_MTP_HEADER : ITU_MTP_HEADER;
    for (unsigned int i = header; i < unit->size; i++)
        printf("%02x", unit->octets[i]);
    printf("\"}\n");
    free(unit);
    return 0;
}

static void on_message(struct ss7 *from, char *text) {}

static void on_error(struct ss7 *from, char *text) {
    fputs(text, stderr);
    printf("{\"event\": \"error\"}\n");
}

static int on_hangup(struct ss7 *from, int cic, unsigned int dpc, int cause, int action) {
    if (action == SS7_HANGUP_REEVENT_IAM)
        lost_seizure = cic;
    printf("{\"event\": \"%s\", \"cic\": %d}\n", lost_seizure ? "backed off" : "hangup", cic);
    return SS7_CIC_USED;
}

static void on_call_freed(struct ss7 *from, struct isup_call *call, int lock) {
    for (int cic = 0; cic < CICS; cic++)
        if (calls[cic] == call)
            calls[cic] = NULL;
}

static void on_not_in_service(struct ss7 *from, int cic, unsigned int dpc) {}

/* Opens the JSON object of an event, and notes the call that libss7 keeps for the circuit. */
static void begin(const ss7_event *event, int cic, struct isup_call *call) {
    calls[cic] = call;
    printf("{\"event\": \"%s\", \"cic\": %d", ss7_event2str(event->e) + strlen("ISUP_EVENT_"), cic);
}

static void free_if_clear(int cic) {
    calls[cic] = isup_free_call_if_clear(ss7, calls[cic]);
}

/* Ends the event's object, sends the acknowledgement if there is one, and frees what is over. */
static void settle(int cic, int (*acknowledge)(struct ss7 *, struct isup_call *)) {
    puts("}");
    if (acknowledge)
        acknowledge(ss7, calls[cic]);
    free_if_clear(cic);
}

static void on_iam(ss7_event *event) {
    const ss7_event_iam *iam = &event->iam;
    begin(event, iam->cic, iam->call);
    if (variant == SS7_ANSI)
        printf(", \"charge\": \"%s\", \"line\": %d, \"jurisdiction\": \"%s\", \"address\": \"%s\""
               ", \"address_type\": %d, \"caller\": \"%s\", \"name_presentation\": %d",
               iam->charge_number, iam->oli_ani2, iam->jip_number, iam->gen_add_number,
               iam->gen_add_type, iam->generic_name, iam->generic_name_presentation);
    printf(", \"called\": \"%s\", \"called_nature\": %d, \"calling\": \"%s\", \"calling_nature\": %d"
           ", \"presentation\": %d, \"check_required\": %d, \"check_on_previous\": %d}\n",
           iam->called_party_num, iam->called_nai, iam->calling_party_num, iam->calling_nai,
           iam->presentation_ind, iam->cot_check_required, iam->cot_performed_on_previous_cic);
}

static void on_group_message(ss7_event *event) {
    ss7_event_cicrange *group = &event->grs;
    unsigned char none_blocked[255] = {0};
    begin(event, group->startcic, group->call);
    printf(", \"last\": %d, \"status\": \"", group->endcic);
    for (int i = 0; event->e != ISUP_EVENT_GRS && i <= group->endcic - group->startcic; i++)
        printf("%d", group->status[i]);
    puts("\"}");
    if (event->e == ISUP_EVENT_GRS)
        isup_gra(ss7, group->call, group->endcic, none_blocked);
    else if (event->e == ISUP_EVENT_CGB)
        isup_cgba(ss7, group->call, group->endcic, group->status);
    else if (event->e == ISUP_EVENT_CGU)
        isup_cgua(ss7, group->call, group->endcic, group->status);
    free_if_clear(group->startcic);
}

static void on_event(ss7_event *e) {
    switch (e->e) {
    case ISUP_EVENT_IAM: on_iam(e); break;
    case ISUP_EVENT_ACM:
        begin(e, e->acm.cic, e->acm.call);
        printf(", \"called_status\": %d}\n", e->acm.called_party_status_ind);
        break;
    case ISUP_EVENT_COT:
        begin(e, e->cot.cic, e->cot.call);
        printf(", \"passed\": %d}\n", e->cot.passed);
        break;
    case ISUP_EVENT_REL:
        begin(e, e->rel.cic, e->rel.call);
        printf(", \"cause\": %d", e->rel.cause);
        settle(e->rel.cic, isup_rlc);
        break;
    case ISUP_EVENT_CPG: begin(e, e->cpg.cic, e->cpg.call); puts("}"); break;
    case ISUP_EVENT_ANM: begin(e, e->anm.cic, e->anm.call); puts("}"); break;
    case ISUP_EVENT_CON: begin(e, e->con.cic, e->con.call); puts("}"); break;
    case ISUP_EVENT_RSC: begin(e, e->rsc.cic, e->rsc.call); settle(e->rsc.cic, isup_rlc); break;
    case ISUP_EVENT_BLO: begin(e, e->blo.cic, e->blo.call); settle(e->blo.cic, isup_bla); break;
    case ISUP_EVENT_UBL: begin(e, e->ubl.cic, e->ubl.call); settle(e->ubl.cic, isup_uba); break;
    case ISUP_EVENT_RLC:
    case ISUP_EVENT_BLA:
    case ISUP_EVENT_UBA: begin(e, e->rlc.cic, e->rlc.call); settle(e->rlc.cic, NULL); break;
    case ISUP_EVENT_GRS:
    case ISUP_EVENT_GRA:
    case ISUP_EVENT_CGB:
    case ISUP_EVENT_CGBA:
    case ISUP_EVENT_CGU:
    case ISUP_EVENT_CGUA: on_group_message(e); break;
    default: printf("{\"event\": \"%s\"}\n", ss7_event2str(e->e));
    }
}

static void receive(const char *hex) {
    struct label label = {variant, EXCHANGE, GATEWAY, 0};
    unsigned char octets[512] = {0};
    int size = 0;
    while (size < (int)sizeof octets && sscanf(hex + 2 * size, "%2hhx", &octets[size]) == 1)
        size++;
    isup_receive(ss7, NULL, &label, octets, size);
    if (lost_seizure) {
        /* The loser gives up its own call and takes the other side's. */
        isup_clear_callflags(ss7, calls[lost_seizure], ISUP_SENT_IAM | ISUP_PENDING_IAM);
        isup_event_iam(ss7, calls[lost_seizure], GATEWAY);
        lost_seizure = 0;
    }
    for (ss7_event *event; (event = ss7_check_event(ss7));)
        on_event(event);
}

static int dial(struct isup_call *call, const char *line) {
    char called[32], calling[32];
    int called_nature, calling_nature, presentation;
    if (sscanf(line, "iam %*d %31s %d %31s %d %d", called, &called_nature, calling,
               &calling_nature, &presentation) != 5)
        return -1;
    isup_set_called(call, called, called_nature, ss7);
    isup_set_calling(call, calling, calling_nature, presentation, SS7_SCREENING_NETWORK_PROVIDED);
    isup_set_calling_party_category(call, ORDINARY_SUBSCRIBER);
    isup_set_tmr(call, SS7_TMR_SPEECH);
    return isup_iam(ss7, call);
}

static int set_extras(struct isup_call *call, const char *line) {
    char charge[32], jurisdiction[32], ported[32], name[32];
    int line_information;
    if (sscanf(line, "extras %*d %31s %d %31s %31s %31s", charge, &line_information, jurisdiction,
               ported, name) != 5)
        return -1;
    isup_set_charge(call, charge, NATIONAL, E164);
    isup_set_oli(call, line_information);
    isup_set_jip_digits(call, jurisdiction);
    isup_set_gen_address(call, ported, NATIONAL, SS7_PRESENTATION_ALLOWED, E164, PORTED_NUMBER);
    isup_set_generic_name(call, name, GEN_NAME_TYPE_CALLING_NAME, GEN_NAME_AVAIL_AVAILABLE,
                          GEN_NAME_PRES_ALLOWED);
    return 0;
}

/* Sends the message that `line` asks for. Returns a negative number if it cannot. */
static int send_message(const char *line) {
    char name[8];
    int cic, value = 0;
    unsigned char all[255];
    if (sscanf(line, "%7s %d %d", name, &cic, &value) < 2 || cic < 0 || cic >= CICS)
        return -1;
    memset(all, 1, sizeof all);
    if (!calls[cic])
        calls[cic] = isup_new_call(ss7, cic, GATEWAY, !strcmp(name, "iam") || !strcmp(name, "extras"));
    struct isup_call *call = calls[cic];
    if (!strcmp(name, "iam")) return dial(call, line);
    if (!strcmp(name, "extras")) return set_extras(call, line);
    if (!strcmp(name, "acm")) return isup_acm(ss7, call);
    if (!strcmp(name, "alert")) return isup_cpg(ss7, call, CPG_EVENT_ALERTING);
    if (!strcmp(name, "anm")) return isup_anm(ss7, call);
    if (!strcmp(name, "rel")) return isup_rel(ss7, call, value);
    if (!strcmp(name, "rsc")) return isup_rsc(ss7, call);
    if (!strcmp(name, "blo")) return isup_blo(ss7, call);
    if (!strcmp(name, "ubl")) return isup_ubl(ss7, call);
    if (!strcmp(name, "grs")) return isup_grs(ss7, call, value);
    if (!strcmp(name, "cgb")) return isup_cgb(ss7, call, value, all, MAINTENANCE);
    if (!strcmp(name, "cgu")) return isup_cgu(ss7, call, value, all, MAINTENANCE);
    return -1;
}

static void list_held(void) {
    for (int cic = 0; cic < CICS; cic++)
        if (calls[cic])
            printf("{\"event\": \"held\", \"cic\": %d}\n", cic);
}

int main(int argc, char **argv) {
    if (argc > 1 && !strcmp(argv[1], "ansi"))
        variant = SS7_ANSI;
    ss7_set_message(on_message);
    ss7_set_error(on_error);
    ss7_set_hangup(on_hangup);
    ss7_set_call_null(on_call_freed);
    ss7_set_notinservice(on_not_in_service);
    ss7 = ss7_new(variant);
    ss7_set_pc(ss7, EXCHANGE);
    ss7_set_network_ind(ss7, SS7_NI_NAT);

    for (char line[1200]; fgets(line, sizeof line, stdin);) {
        if (!strncmp(line, "receive ", strlen("receive ")))
            receive(line + strlen("receive "));
        else if (!strcmp(line, "held\n"))
            list_held();
        else if (send_message(line) < 0)
            on_error(ss7, line);
        puts("");
        fflush(stdout);
    }
    return 0;
}
