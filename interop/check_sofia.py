"""sofia-sip and our parser read the same messages, and must print the same fields."""

import os
from pathlib import Path
from urllib.parse import unquote

import capture
from support import HERE, SHARED, SIP_FIELDS, TARGET, compile_c, expect, needed, output_of

# Where the tests have written what the core sent. `.ci/run tests` fills the default.
TEST_CAPTURES = Path(os.environ.get("MGCF_CAPTURE", TARGET / "ci" / "captures")).resolve()


# Its sender did get this wrong: the m= line has no format 110. We ignore such an attribute.
FAULTY_SAMPLES = {"ims-ipv6-invite.sip": "error SDP: a=rtpmap:110: unknown payload type"}


def sofia_on_samples(folder: Path) -> None:
    """It agrees with us on what other people's equipment has sent."""
    files = sorted(needed(SHARED / "data" / "sip").iterdir())
    _compare(folder, {file.name: file.read_bytes().hex() for file in files}, FAULTY_SAMPLES)


def sofia_on_ours(folder: Path) -> None:
    """It agrees with us on every message that the tests made the core send."""
    merged = folder / "tests.pcapng"
    capture.merge(needed(TEST_CAPTURES), merged)
    names = ["frame.number", "exported_pdu.exported_pdu"]
    rows = capture.fields(merged, names, 'exported_pdu.prot_name == "sip"')
    frames = {message: f"frame {number}" for number, message in rows}
    _compare(folder, {frame: message for message, frame in frames.items()}, {})


def _compare(folder: Path, messages: dict[str, str], faulty: dict[str, str]) -> None:
    """By each message's name: its hex, and the error that sofia-sip must find in it, if any."""
    expect("any messages", bool(messages), True)
    flags = output_of("pkg-config", "--cflags", "--libs", "sofia-sip-ua").split()
    sofia = compile_c(HERE / "sofia_fields.c", folder, *flags)
    ours, theirs = (_read(program, messages) for program in (SIP_FIELDS, sofia))
    for name, they in zip(messages, theirs, strict=True):
        if name in faulty:
            expect(f"{faulty[name]!r} in {name}", faulty[name] in they, True)
            they.remove(faulty[name])
            print(f"  as expected in {name}: {faulty[name]}")
    faults = [
        f"{name}: only we read {[f for f in we if f not in they]}, "
        f"only sofia-sip {[f for f in they if f not in we]}"
        for name, we, they in zip(messages, ours, theirs, strict=True)
        if we != they or any(field.startswith("error ") for field in we)
    ]
    (folder / "faults.txt").write_text("".join(f"{fault}\n" for fault in faults))
    expect(f"the first of {len(faults)} faults", faults[:5], [])
    fields = [field for message in theirs for field in message]
    bodies = sum(field.startswith("sdp-length ") for field in fields)
    print(f"  {len(messages)} distinct messages, {bodies} with SDP: {len(fields)} equal fields")


def _read(program: Path, messages: dict[str, str]) -> list[list[str]]:
    """The fields of each message. sofia-sip undoes some escapes in URIs, so we undo all."""
    text = output_of(program, given="".join(f"{message}\n" for message in messages.values()))
    return [
        [unquote(line) if line.split()[0].endswith("-uri") else line for line in block.split("\n")]
        for block in text.split("\n\n")[:-1]
    ]
