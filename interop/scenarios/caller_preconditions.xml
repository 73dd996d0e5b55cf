<?xml version="1.0" encoding="UTF-8"?>
<!-- Places a call whose resources are reserved later (RFC 3312). Ringing before that fails it. -->
<scenario name="caller_preconditions">
  <send retrans="500" start_txn="invite">
    <![CDATA[
      INVITE sip:+4930123456@[remote_ip]:[remote_port];user=phone SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>
      Call-ID: [call_id]
      CSeq: 1 INVITE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      P-Asserted-Identity: <tel:+4940555123>
      Supported: 100rel
      Require: precondition
      Allow: INVITE, ACK, BYE, CANCEL, PRACK, UPDATE
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 8
      a=rtpmap:8 PCMA/8000
      a=curr:qos local none
      a=curr:qos remote none
      a=des:qos mandatory local sendrecv
      a=des:qos optional remote sendrecv
    ]]>
  </send>
  <recv response="100" optional="true" response_txn="invite"/>
  <recv response="183" rrs="true" response_txn="invite">
    <action>
      <ereg regexp="[0-9]+" search_in="hdr" header="RSeq:" check_it="true" assign_to="rseq"/>
      <ereg regexp="a=curr:qos remote none" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="a=des:qos mandatory remote sendrecv" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send retrans="500" start_txn="prack2">
    <![CDATA[
      PRACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 2 PRACK
      RAck: [$rseq] 1 INVITE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200" response_txn="prack2"/>
  <pause milliseconds="1000"/>
  <send retrans="500" start_txn="update">
    <![CDATA[
      UPDATE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 3 UPDATE
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Require: precondition
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 2 IN IP4 [local_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 8
      a=rtpmap:8 PCMA/8000
      a=curr:qos local sendrecv
      a=curr:qos remote sendrecv
      a=des:qos mandatory local sendrecv
      a=des:qos mandatory remote sendrecv
    ]]>
  </send>
  <recv response="200" response_txn="update">
    <action>
      <ereg regexp="a=curr:qos remote sendrecv" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <recv response="180" response_txn="invite">
    <action>
      <ereg regexp="[0-9]+" search_in="hdr" header="RSeq:" check_it="true" assign_to="rseq"/>
    </action>
  </recv>
  <send retrans="500" start_txn="prack4">
    <![CDATA[
      PRACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 4 PRACK
      RAck: [$rseq] 1 INVITE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200" response_txn="prack4"/>
  <recv response="200" response_txn="invite"/>
  <send ack_txn="invite">
    <![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 1 ACK
      Content-Length: 0
    ]]>
  </send>
  <pause milliseconds="100"/>
  <send retrans="500" start_txn="bye">
    <![CDATA[
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:+4940555123@ims.example;user=phone>;tag=[pid]-[call_number]
      To: <sip:+4930123456@mgcf.example;user=phone>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 5 BYE
      Content-Length: 0
    ]]>
  </send>
  <recv response="200" response_txn="bye"/>
  <Reference variables="seen"/>
</scenario>
