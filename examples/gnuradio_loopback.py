#!/usr/bin/env python3
"""A GNU Radio flowgraph on the emulator: a tone goes out of each channel of a Soapy sink, and a Soapy source records what returns.

    hardware/SoapyLoopback/build ~/soapy-modules
    SOAPY_SDR_PLUGIN_PATH=~/soapy-modules /usr/bin/python3 examples/gnuradio_loopback.py tones.dat
    testbed inspect tones.dat --plot tones.svg
"""
import argparse
import time

from gnuradio import analog, blocks, gr, soapy

CHANNELS = 2
SAMPLE_RATE_HZ = 250e3
FREQUENCY_HZ = 2.45e9
TONES_HZ = (SAMPLE_RATE_HZ / 16, -SAMPLE_RATE_HZ / 8)
AMPLITUDE = 0.25


class Loopback(gr.top_block):
    def __init__(self, path: str, device_args: str, seconds: float) -> None:
        super().__init__("Testbed loopback")
        unset = [""] * CHANNELS

        # Blocks with the same arguments share one device. The b210 profile, like a USRP, starts several channels only at a set time.
        source = soapy.source("driver=testbed", "fc32", CHANNELS, device_args, "timed_start=true", unset, unset)
        sink = soapy.sink("driver=testbed", "fc32", CHANNELS, device_args, "", unset, unset)
        together = blocks.streams_to_vector(gr.sizeof_gr_complex, CHANNELS)
        for channel, tone_hz in enumerate(TONES_HZ):
            for radio in (source, sink):
                radio.set_sample_rate(channel, SAMPLE_RATE_HZ)
                radio.set_frequency(channel, FREQUENCY_HZ)
            self.connect(analog.sig_source_c(SAMPLE_RATE_HZ, analog.GR_COS_WAVE, tone_hz, AMPLITUDE), (sink, channel))
            self.connect((source, channel), (together, channel))

        item_bytes = CHANNELS * gr.sizeof_gr_complex
        self.samples = int(seconds * SAMPLE_RATE_HZ)
        self.file = blocks.file_meta_sink(item_bytes, path, SAMPLE_RATE_HZ, 1, blocks.GR_FILE_FLOAT, True)
        self.connect(together, blocks.head(item_bytes, self.samples), self.file)

    def record(self) -> None:
        # The tones never end, so the flowgraph is stopped once the file has all its samples.
        self.start()
        while self.file.nitems_read(0) < self.samples:
            time.sleep(0.05)
        self.stop()
        self.wait()
        self.file.close()


def main() -> None:
    parser = argparse.ArgumentParser(description="Send two tones through the emulator, and record them.")
    parser.add_argument("file", help="where to record, in GNU Radio's metadata format")
    parser.add_argument("--args", default="", help="device arguments, such as profile=b210")
    parser.add_argument("--seconds", type=float, default=1.0)
    options = parser.parse_args()
    Loopback(options.file, options.args, options.seconds).record()


if __name__ == "__main__":
    main()
