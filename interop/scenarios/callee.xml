<?xml version="1.0" encoding="UTF-8"?>
<!-- Checks both numbers, rings, answers, and checks the cause of the release. -->
<scenario name="callee">
  <recv request="INVITE">
    <action>
      <ereg regexp="^INVITE sip:\+4930123456@" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="\+4940555123" search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send>
    <![CDATA[
      SIP/2.0 180 Ringing
      [last_Via:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Content-Length: 0
    ]]>
  </send>
  <label id="answer"/>
  <send retrans="500">
    <![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:];tag=[pid]-[call_number]
      [last_Call-ID:]
      [last_CSeq:]
      Contact: <sip:[local_ip]:[local_port];transport=[transport]>
      Content-Type: application/sdp
      Content-Length: [len]

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [media_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 8
      a=rtpmap:8 PCMA/8000
    ]]>
  </send>
  <!-- If both responses are lost, the INVITE comes again. -->
  <recv request="INVITE" optional="true" next="answer"/>
  <!-- If the ACK is lost, the BYE may overtake its repetition. -->
  <recv request="ACK" optional="true"/>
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
  <!-- A BYE whose answer was lost comes again. -->
  <timewait milliseconds="4000"/>
  <Reference variables="seen"/>
</scenario>
