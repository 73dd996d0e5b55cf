/* Prints what sofia-sip reads in SIP messages, in the form of sip_fields.rs.
 *
 * Each line of the input is a message in hex. Its output is lines of "name value", then an empty
 * one. Whatever sofia-sip finds wrong, in a header or in SDP, is a line named "error".
 */

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include <sofia-sip/msg_mime.h>
#include <sofia-sip/sdp.h>
#include <sofia-sip/sip_extra.h>
#include <sofia-sip/sip_header.h>

static void print(const char *name, const char *value)
{
    if (value)
        printf("%s %s\n", name, value);
}

static void print_uri(su_home_t *home, const char *name, const url_t *uri)
{
    print(name, url_as_string(home, uri));
}

static int is_type(const msg_content_type_t *type, const char *name)
{
    return type && type->c_type && strcasecmp(type->c_type, name) == 0;
}

static void print_sdp(su_home_t *home, const msg_content_type_t *type, const msg_payload_t *body)
{
    if (!body || !is_type(type, "application/sdp"))
        return;
    printf("sdp-length %zu\n", (size_t)body->pl_len);
    sdp_parser_t *parser = sdp_parse(home, body->pl_data, body->pl_len, sdp_f_strict);
    if (!sdp_session(parser))
        printf("error SDP: %s\n", sdp_parsing_error(parser));
    sdp_parser_free(parser);
}

static void print_body(su_home_t *home, sip_t *sip)
{
    printf("body-length %zu\n", sip->sip_payload ? (size_t)sip->sip_payload->pl_len : 0);
    print_sdp(home, sip->sip_content_type, sip->sip_payload);
    if (!is_type(sip->sip_content_type, "multipart/mixed"))
        return;
    msg_multipart_t *part = msg_multipart_parse(home, sip->sip_content_type, sip->sip_payload);
    if (!part)
        print("error", "multipart");
    for (; part; part = part->mp_next)
        print_sdp(home, part->mp_content_type, part->mp_payload);
}

static void print_headers(su_home_t *home, const sip_t *sip)
{
    if (sip->sip_call_id)
        print("call-id", sip->sip_call_id->i_id);
    if (sip->sip_cseq)
        printf("cseq %u %s\n", sip->sip_cseq->cs_seq, sip->sip_cseq->cs_method_name);
    if (sip->sip_from) {
        print_uri(home, "from-uri", sip->sip_from->a_url);
        print("from-tag", sip->sip_from->a_tag);
    }
    if (sip->sip_to) {
        print_uri(home, "to-uri", sip->sip_to->a_url);
        print("to-tag", sip->sip_to->a_tag);
    }
    for (sip_via_t *via = sip->sip_via; via; via = via->v_next)
        print("branch", via->v_branch);
    for (sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next)
        print_uri(home, "contact-uri", contact->m_url);
    for (sip_route_t *route = sip->sip_route; route; route = route->r_next)
        print_uri(home, "route-uri", route->r_url);
    for (sip_record_route_t *route = sip->sip_record_route; route; route = route->r_next)
        print_uri(home, "record-route-uri", route->r_url);
    for (sip_p_asserted_identity_t *id = sip_p_asserted_identity(sip); id; id = id->paid_next)
        print_uri(home, "asserted-uri", id->paid_url);
    for (sip_error_t *error = sip->sip_error; error; error = error->er_next)
        printf("error header: %s\n", error->er_name ? error->er_name : "without a name");
}

static void print_fields(msg_t *message)
{
    sip_t *sip = sip_object(message);
    if (!sip || msg_has_error(message) || !(sip->sip_request || sip->sip_status)) {
        print("error", "message");
        return;
    }
    su_home_t *home = msg_home(message);
    if (sip->sip_request) {
        print("method", sip->sip_request->rq_method_name);
        print_uri(home, "request-uri", sip->sip_request->rq_url);
    } else {
        printf("status %d\n", sip->sip_status->st_status);
        print("phrase", sip->sip_status->st_phrase);
    }
    print_headers(home, sip);
    print_body(home, sip);
}

int main(void)
{
    /* The default parser lacks P-Asserted-Identity and other extensions. */
    msg_mclass_t *parser = sip_extend_mclass(NULL);
    char *line = NULL;
    size_t capacity = 0;
    ssize_t digits;
    while ((digits = getline(&line, &capacity, stdin)) > 0) {
        ssize_t length = digits / 2;
        for (ssize_t at = 0; at < length; at++) {
            char octet[] = {line[2 * at], line[2 * at + 1], 0};
            line[at] = (char)strtol(octet, NULL, 16);
        }
        msg_t *message = msg_make(parser, 0, line, length);
        print_fields(message);
        msg_destroy(message);
        putchar('\n');
    }
    free(line);
    free(parser);
    return 0;
}
