<?xml version="1.0" encoding="UTF-8"?>
<!-- Takes a call with open preconditions (RFC 3312), and rings only once an UPDATE has met them. -->
<scenario name="callee_preconditions">
  <recv request="INVITE">
    <action>
      <ereg regexp="^INVITE sip:\+4930123456@" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="\+4940555123" search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="seen"/>
      <ereg regexp="a=curr:qos local none" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="a=des:qos mandatory local sendrecv" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp=".*" search_in="hdr" header="Via:" check_it="true" assign_to="via"/>
      <ereg regexp=".*" search_in="hdr" header="CSeq:" check_it="true" assign_to="cseq"/>
    </action>
  </recv>
  <send retrans="500">
    <![CDATA[
      SIP/2.0 183 Session Progress
      [last_Via:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Require: 100rel, precondition
      RSeq: 1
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
      a=curr:qos local sendrecv
      a=curr:qos remote none
      a=des:qos mandatory local sendrecv
      a=des:qos mandatory remote sendrecv
      a=conf:qos remote sendrecv
    ]]>
  </send>
  <recv request="PRACK">
    <action>
      <ereg regexp="1 [0-9]+ INVITE" search_in="hdr" header="RAck:" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
  <recv request="UPDATE">
    <action>
      <ereg regexp="a=curr:qos local sendrecv" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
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
  <send>
    <![CDATA[
      SIP/2.0 180 Ringing
      Via:[$via]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Content-Length: 0
    ]]>
  </send>
  <pause milliseconds="500"/>
  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      Via:[$via]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      CSeq:[$cseq]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Content-Length: 0
    ]]>
  </send>
  <recv request="ACK"/>
  <recv request="BYE">
    <action>
      <ereg regexp="cause=16" search_in="hdr" header="Reason:" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send>
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]>
  </send>
  <Reference variables="seen"/>
</scenario>
