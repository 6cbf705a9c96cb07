// The LMS7002M as its SPI registers show it: two banks, synthesisers that lock, an MCU that finishes,
// and the rate, oscillators and gains that the registers stand for.
#pragma once
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

class Lms7002m {
public:
    static constexpr double ReferenceHz = 30.72e6;

    enum Bank { A, B, RxSynth = A, TxSynth = B };

    int calibrationError = 0;

    Lms7002m() { reset(); }

    // Only the reset values that the driver depends on.
    void reset() {
        banks = {};
        for (auto &r : banks) {
            r[0x20] = 0xFFFF;
            r[0x2F] = 0x3841;
            r[0x82] = 0x800B;
            r[0x100] = 0x3409;
            r[0x101] = 0x7800;
            r[0x103] = 0x0A12;
            r[0x11F] = 0x3640;
        }
        programBytes = 0;
    }

    void write(unsigned address, uint16_t value, double now) {
        address %= Size;
        if (address == 2 && value & 8 && !(banks[A][2] & 8)) {
            runMcu(banks[A][0], now);
        }
        if (address == 4) {
            programBytes++;
        }
        if (address < 0x100 || mac() & 1) {
            banks[A][address] = value;
        }
        if (address >= 0x100 && mac() & 2) {
            banks[B][address] = value;
        }
    }

    uint16_t read(unsigned address, double now) const {
        address %= Size;
        const int bank = address >= 0x100 && mac() == 2 ? B : A;
        const uint16_t stored = banks[bank][address];
        switch (address) {
        case 0x001:
            return now < mcuDone ? 0xFF : mcuResult;
        case 0x003:
            return 1 | isProgrammed() << 6;
        case 0x08C:
            return (stored & 0xCFFF) | comparators(bits(A, 0x8B, 8, 1), 140) << 12;
        case 0x123:
            return (stored & 0xCFFF) | synthComparators(bank) << 12;
        case 0x40E:
            return 0;
        case 0x40F:
            return bits(bank, 0x108, 15, 10) * 280;  // loop-back level: full at a baseband gain of 30
        case 0x601:
            return stored | 0x20;  // the temperature ADC's comparator
        case 0x606:
            return 0x8080;
        default:
            return stored;
        }
    }

    double sampleRate() const {
        const double generator = ReferenceHz / 2 / (bits(A, 0x89, 10, 3) + 1) * (1 + ratio(A, 0x87));
        const double adc = generator / 4 / (bits(A, 0x86, 11, 11) ? 1 << bits(A, 0x89, 12, 11) : 1);
        const unsigned halvings = bits(A, 0x403, 14, 12);
        return halvings == 7 ? adc : adc / (2 << halvings);
    }

    double txHz() const { return loHz(TxSynth); }

    // With its own VCO off, the receiver can borrow the transmitter's oscillator.
    double rxHz() const { return !isRunning(RxSynth) && !bits(TxSynth, 0x11C, 6, 6) ? txHz() : loHz(RxSynth); }

    // Amplitudes: 1 at a gain of 40 dB to transmit and of 30 dB to receive.
    float txGain(int chain) const {
        if (bits(chain, 0x100, 1, 0) != 1 || !bits(chain, 0x103, 11, 10)) {
            return 0;
        }
        const int loss = bits(chain, 0x101, 5, 1);
        return amplitude(12 - loss - std::max(loss - 10, 0)) * bits(chain, 0x108, 15, 10) / 29;
    }

    float rxGain(int chain) const {
        if (bits(chain, 0x10C, 7, 7) || !bits(chain, 0x10D, 8, 7)) {
            return 0;
        }
        const int lna = bits(chain, 0x113, 9, 6);
        const int tia = bits(chain, 0x113, 1, 0);
        return amplitude((lna >= 9 ? lna + 15 : 3 * lna - 3) + (tia > 1 ? 3 * tia + 3 : 0) + int(bits(chain, 0x119, 4, 0)) - 12 -
                         30);
    }

private:
    static constexpr unsigned Size = 0x800;
    std::array<std::array<uint16_t, Size>, 2> banks;
    size_t programBytes = 0;
    double mcuDone = 0;
    uint16_t mcuResult = 0;

    static float amplitude(int db) { return std::pow(10.f, db / 20.f); }

    unsigned bits(int bank, unsigned address, int high, int low) const {
        return banks[bank][address] >> low & ((2u << (high - low)) - 1);
    }

    unsigned mac() const { return bits(A, 0x20, 1, 0); }

    bool isProgrammed() const { return programBytes >= 16384; }

    bool isRunning(int synth) const { return !bits(synth, 0x11C, 1, 1); }

    // A divider kept in two registers: 10 whole bits and 20 of fraction.
    double ratio(int bank, unsigned address) const {
        return (bits(bank, address + 1, 13, 0) * 65536. + banks[bank][address]) / (1 << 20);
    }

    double vcoHz(int synth) const { return ReferenceHz * (4 + ratio(synth, 0x11D)) * (1 + bits(synth, 0x11C, 10, 10)); }

    double loHz(int synth) const { return isRunning(synth) ? vcoHz(synth) / (2 << bits(synth, 0x11F, 8, 6)) : 0; }

    // 0 too slow, 2 locked, 3 too fast.
    static unsigned comparators(int capacitor, double ideal) { return capacitor < ideal - 4 ? 0 : capacitor > ideal + 4 ? 3 : 2; }

    unsigned synthComparators(int synth) const {
        static constexpr double Range[4][2] = {{3.75e9, 5.3e9}, {4.9e9, 6.8e9}, {6.25e9, 7.8e9}, {0, 1}};
        const double *range = Range[bits(synth, 0x121, 2, 1)];
        return isRunning(synth) ? comparators(bits(synth, 0x121, 10, 3), 255 * (vcoHz(synth) - range[0]) / (range[1] - range[0]))
                                : 0;
    }

    // The durations are guesses.
    void runMcu(unsigned routine, double now) {
        const bool calibrates = routine == 1 || routine == 2;
        const bool tunesFilter = routine == 5 || routine == 6;
        mcuResult = routine == 255 ? 5 * isProgrammed() : calibrates ? calibrationError : 0;
        mcuDone = now + (calibrates ? .15 : tunesFilter ? .05 : 0);
    }
};
