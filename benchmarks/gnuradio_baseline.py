"""GNU Radio's equivalent of `idlehop detect --channel ...`, from stock blocks. Prints its CPU time and bursts.

/usr/bin/python3 benchmarks/gnuradio_baseline.py CAPTURE.cf32 SIZE SEGMENTS THRESHOLD_DB FIRST_BIN:BINS...
"""

import json
import sys
import time

import numpy as np  # type: ignore[import-not-found, unused-ignore]
from gnuradio import blocks, fft, gr  # type: ignore[import-not-found, unused-ignore]


def main() -> None:
    path, size, segments, threshold_db = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
    graph = gr.top_block()
    source = blocks.file_source(gr.sizeof_gr_complex, path)
    taper = np.array(fft.window.hann(size))
    taper /= np.sqrt(size * np.sum(taper**2))
    # Segments overlap by half: a second branch runs half a segment ahead.
    ahead = blocks.skiphead(gr.sizeof_gr_complex, size // 2)
    graph.connect(source, ahead)
    total = blocks.add_ff(size)
    for port, start in enumerate((source, ahead)):
        graph.connect(
            start,
            blocks.stream_to_vector(gr.sizeof_gr_complex, size),
            fft.fft_vcc(size, True, taper.tolist(), False, 1),
            blocks.complex_to_mag_squared(size),
            blocks.integrate_ff(segments // 2, size),
            (total, port),
        )
    bins = blocks.vector_to_stream(gr.sizeof_float, size)
    graph.connect(total, bins)
    level = segments * 10 ** (threshold_db / 10)
    sinks = []
    for channel in sys.argv[5:]:
        first, count = map(int, channel.split(":"))
        sinks.append(blocks.vector_sink_f())
        graph.connect(
            bins,
            blocks.keep_m_in_n(gr.sizeof_float, count, size, first % size),
            blocks.integrate_ff(count),
            blocks.threshold_ff(level, level),
            sinks[-1],
        )
    # Python's start and FFTW's planning are left out.
    start_s = time.process_time()
    graph.run()
    cpu_s = time.process_time() - start_s
    bursts = [int(np.sum(np.diff(sink.data(), prepend=0) > 0)) for sink in sinks]
    print(json.dumps({"cpu_s": cpu_s, "bursts": bursts}))


if __name__ == "__main__":
    main()
