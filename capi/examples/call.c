// One call from SIP to ISUP, run in memory. This program plays the caller and the exchange.
//
//   cc call.c $(pkg-config --cflags --libs mgcf)

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <mgcf.h>

#define CALLEE "sip:+4930123456@mgcf.example;user=phone"
#define CALLER "127.0.0.1:5070"
#define OFFER                                                                                      \
    "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"                    \
    "m=audio 6000 RTP/AVP 8\r\n"

static const char CONFIG[] = "[[trunk]]\n"
                             "circuits = [[1, 31]]\n";

typedef struct {
    MgcfGateway *gateway;
    uint64_t now;
    char to[256]; // the To header, which gains the gateway's tag
} Host;

static void check(MgcfStatus status) {
    if (status < 0) {
        fprintf(stderr, "call: %s\n", mgcf_status_text(status));
        exit(EXIT_FAILURE);
    }
}

// A real host sends the message to output->to over output->transport.
static void send_sip(Host *host, const MgcfOutput *output) {
    char text[2048];
    snprintf(text, sizeof text, "%.*s", (int)output->message.size, output->message.data);
    printf("  to the caller: %.*s\n", (int)strcspn(text, "\r"), text);
    const char *to = strstr(text, "\r\nTo: ");
    if (to) {
        sscanf(to, "\r\nTo: %255[^\r]", host->to);
    }
}

// A real host gives the message to the MTP3 or M3UA of output->trunk.
static void send_isup(const MgcfOutput *output) {
    const uint8_t *octets = output->message.data;
    printf("  to the exchange: message type %u on CIC %u\n", octets[2], octets[0] | octets[1] << 8);
}

static void drive_media(const MgcfMedia *media) {
    switch (media->kind) {
    case MGCF_MEDIA_KIND_CONNECT:
        printf("  media: join CIC %" PRIu32 " to port %u, payload type %" PRId32 "\n", media->cic,
               media->remote.port, media->payload_type);
        break;
    case MGCF_MEDIA_KIND_RELEASE:
        printf("  media: release CIC %" PRIu32 "\n", media->cic);
        break;
    default: // reservation, direction, tones and continuity checks
        break;
    }
}

static void note_event(const MgcfEvent *event) {
    printf("  log: %s\n", event->text);
    if (event->kind == MGCF_EVENT_KIND_CALL_ENDED && event->record->was_answered) {
        const MgcfRecord *record = event->record;
        const char *called;
        check(mgcf_number_reveal(record->called, &called));
        printf("  bill: %" PRIu64 " ms to %s, cause %" PRIu32 "\n", record->ended - record->answered,
               called, record->cause);
    }
}

static void take_outputs(Host *host) {
    const MgcfOutput *output;
    MgcfStatus status;
    while ((status = mgcf_poll_output(host->gateway, &output)) == MGCF_STATUS_OK) {
        switch (output->kind) {
        case MGCF_OUTPUT_KIND_SIP:
            send_sip(host, output);
            break;
        case MGCF_OUTPUT_KIND_ISUP:
            send_isup(output);
            break;
        case MGCF_OUTPUT_KIND_MEDIA:
            drive_media(output->media);
            break;
        case MGCF_OUTPUT_KIND_EVENT:
            note_event(output->event);
            break;
        default:
            break;
        }
    }
    check(status);
}

// A real host sleeps until the deadline, or until a message comes.
static void wait_for(Host *host, uint64_t milliseconds) {
    uint64_t deadline;
    host->now += milliseconds;
    while (mgcf_next_deadline(host->gateway, &deadline) == MGCF_STATUS_OK && deadline <= host->now) {
        check(mgcf_timeout(host->gateway, deadline));
        take_outputs(host);
    }
}

static void caller_sends(Host *host, const char *method, int sequence, const char *body) {
    char text[2048];
    snprintf(text, sizeof text,
             "%s " CALLEE " SIP/2.0\r\nVia: SIP/2.0/UDP " CALLER ";branch=z9hG4bK%s\r\n"
             "From: <tel:+4940555123>;tag=1\r\nTo: %s\r\nCall-ID: 1\r\nCSeq: %d %s\r\n"
             "Contact: <sip:" CALLER ">\r\nContent-Type: application/sdp\r\n\r\n%s",
             method, method, host->to, sequence, method, body);
    printf("%s from the caller\n", method);
    MgcfAddress from;
    check(mgcf_address_parse(CALLER, &from));
    check(mgcf_receive_sip(host->gateway, host->now, &from, MGCF_TRANSPORT_UDP, text, strlen(text)));
    take_outputs(host);
}

static void exchange_sends(Host *host, const char *name, const char *octets, size_t size) {
    printf("%s from the exchange\n", name);
    check(mgcf_receive_isup(host->gateway, host->now, 0, octets, size));
    take_outputs(host);
}

int main(void) {
    const uint8_t seed[MGCF_SEED_SIZE] = {7}; // a real host gives a random seed
    Host host = {.to = "<" CALLEE ">"};
    MgcfError *error;
    if (mgcf_new(CONFIG, strlen(CONFIG), seed, sizeof seed, &host.gateway, &error) < 0) {
        fprintf(stderr, "call: %s\n", error->message);
        mgcf_error_free(error);
        return EXIT_FAILURE;
    }

    caller_sends(&host, "INVITE", 1, OFFER);
    exchange_sends(&host, "ACM", "\x01\x00\x06\x16\x14\x00", 6); // on circuit 1: it rings
    wait_for(&host, 3000);
    exchange_sends(&host, "ANM", "\x01\x00\x09\x00", 4);
    caller_sends(&host, "ACK", 1, "");
    wait_for(&host, 60000);
    caller_sends(&host, "BYE", 2, "");
    exchange_sends(&host, "RLC", "\x01\x00\x10\x00", 4);

    mgcf_free(host.gateway);
    return EXIT_SUCCESS;
}
