"""Round robin as a Python class. It needs the `idlehop` package.

python examples/round_robin.py                     # simulates it beside the built-in one
idlehop launch examples/round-robin.launch.toml    # runs it live
"""

import sys

import idlehop


class RoundRobin:
    """Sends while the channel is idle, and otherwise tries the next. It backs off after a band of busy ones."""

    def begin(self, band: idlehop.Band) -> None:
        self.band, self.busy_in_a_row = band, 0

    def advise(self, verdict: idlehop.Verdict) -> idlehop.Advice:
        if verdict.state == "idle":
            self.busy_in_a_row = 0
            return idlehop.Send(self.band.n_frame)
        self.busy_in_a_row += 1
        wait = 0.0 if self.busy_in_a_row % self.band.channels else self.band.backoff
        return idlehop.Sense((verdict.channel + 1) % self.band.channels, after=wait)


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        idlehop.serve(RoundRobin())
    else:
        for row in idlehop.simulate("quick", ["round-robin", RoundRobin()], duration="10min")["results"]:
            print(f"{row['policy']:12} throughput {row['throughput']['mean']:.6f}")
