#!/usr/bin/env python3
"""Measures `monitor` on long traces through a pipe: CPU time and peak memory. Linux only.

    cargo build --release -p timing-spec-cli && cli/benches/stream.py target/release/timing-spec
"""
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SPEC = """spec Handshake {
    input req, ack;
    assume brief: ubound(req, 1000);
    require answered: follows(<rose(req)> ~> true ^ <ack> / slen = 4);
    require asked: ack => req;
    observe waiting: req && !ack;
}"""
REQ, ACK = "0111110000", "0001110000"


def rows(cycles: int) -> Iterator[bytes]:
    yield b"req,ack\n"
    block = "".join(f"{req},{ack}\n" for req, ack in zip(REQ, ACK)).encode() * 10_000
    for _ in range(cycles // 100_000):
        yield block


def changes(count: int) -> Iterator[bytes]:
    """A row every 100 ns, each with its time."""
    yield b"Time [s],req,ack\n"
    levels = ["0,0", "1,1"]
    block = "".join(f"@{row:05}00,{levels[row % 2]}\n" for row in range(100_000)).encode()
    for index in range(count // 100_000):
        yield block.replace(b"@", f"{index // 100}.{index % 100:02}".encode())


def dump(cycles: int) -> Iterator[bytes]:
    yield b"$timescale 1ns $end $var wire 1 c clk $end $var wire 1 q req $end "
    yield b"$var wire 1 a ack $end $enddefinitions $end\n"
    steps = (f"#@{n:05}0\n0c\n{REQ[n % 10]}q\n{ACK[n % 10]}a\n#@{n:05}5\n1c\n" for n in range(100_000))
    block = "".join(steps).encode()
    for index in range(cycles // 100_000):
        yield block.replace(b"@", str(index).encode())


def measure(command: list[str], trace: Iterator[bytes]) -> tuple[int, float, float]:
    """The cycles that were judged, the CPU seconds, and the peak resident megabytes."""
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert child.stdin and child.stdout
    for block in trace:
        child.stdin.write(block)
    # `ru_maxrss` would count the memory of this script, from before the `exec`.
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())
    child.stdin.close()
    judged = re.search(rb"ok, in (\d+) cycles", child.stdout.read())
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0 and peak and judged
    return int(judged[1]), usage.ru_utime + usage.ru_stime, int(peak[1]) / 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "handshake.tspec")
        spec.write_text(SPEC)
        print("| Trace | Cycles | CPU time | Peak memory |\n|---|--:|--:|--:|")
        for name, trace, flags in [
            ("CSV, a row per cycle", rows(10**7), []),
            ("CSV, a row per cycle", rows(10**8), []),
            ("CSV, 10⁷ changes", changes(10**7), ["--period", "100ns"]),
            ("CSV, 10⁷ changes", changes(10**7), ["--period", "1ns"]),
            ("VCD, by clock", dump(10**7), ["--clock", "clk"]),
        ]:
            cycles, seconds, megabytes = measure([sys.argv[1], "monitor", str(spec), "-", *flags], trace)
            print(f"| {name} | {cycles:,} | {seconds:.2f} s | {megabytes:.1f} MB |", flush=True)


if __name__ == "__main__":
    main()
