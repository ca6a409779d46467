// The air: a file that every device maps, with a ring of timed samples for each transmitter.
#pragma once

#include <sys/file.h>
#include <sys/mman.h>

#include <atomic>

#include "bench.hpp"

class Air {
public:
    explicit Air(const std::string &folder)
        : file(open((folder + "/air").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644)) {
        // The file is sparse: only what is transmitted takes room.
        void *memory = file < 0 || ftruncate(file, sizeof(Shared)) != 0
                           ? MAP_FAILED
                           : mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
        if (memory == MAP_FAILED) {
            close(file);
            throw std::runtime_error("cannot map " + folder + "/air");
        }
        // Reading ahead would stall a transmitter for milliseconds at its first touch of each stretch.
        madvise(memory, sizeof(Shared), MADV_RANDOM);
        shared = static_cast<Shared *>(memory);
    }
    Air(const Air &) = delete;
    ~Air() {
        munmap(shared, sizeof(Shared));
        close(file);
    }

    // Takes the ring that had this name before a restart, or else a new one.
    void claim(const std::string &name) {
        const size_t key = std::hash<std::string>{}(name);
        flock(file, LOCK_EX);
        size_t index = 0;
        while (index < shared->used && shared->keys[index] != key) index++;
        if (index < RINGS) {
            shared->keys[index] = key;
            shared->used = std::max(shared->used.load(), index + 1);
            own = &shared->rings[index];
        }
        flock(file, LOCK_UN);
        if (!own) throw std::runtime_error("the air has no room for another transmitter");
    }

    // Each call starts no earlier than the last one ended.
    void send(Instant start, double period, double frequency, float gain, const Sample *samples, size_t count) {
        const uint64_t first = own->samples_written, index = own->spans_written;
        for (size_t i = 0; i < count; i++) own->samples[(first + i) % SAMPLES] = samples[i] * gain;
        own->spans[index % SPANS] = {start, period, frequency, first, count};
        own->samples_written = first + count;
        own->spans_written = index + 1;
    }

    // Adds what a receiver at `frequency` hears from `start` on.
    void hear(Instant start, double period, double frequency, Sample *out, size_t count) const {
        for (size_t ring = 0; ring < shared->used; ring++) {
            const Ring &from = shared->rings[ring];
            const uint64_t spans = from.spans_written, samples = from.samples_written;
            // The older half of a ring is left alone, because its writer may be coming round.
            for (uint64_t age = 1; age <= std::min(spans, SPANS / 2); age++) {
                const Span span = from.spans[(spans - age) % SPANS];
                if (span.start + span.count * span.period <= start || samples - span.first > SAMPLES / 2) break;
                if (std::abs(span.frequency - frequency) < PASSBAND * SECOND / period)
                    mix(from, span, start, period, frequency, out, count);
            }
        }
    }

    static Sample phasor(double hertz, Instant at) {
        return std::polar(1.0f, float(2 * M_PI * std::fmod(hertz * at / SECOND, 1.0L)));
    }

private:
    static constexpr uint64_t RINGS = 32, SPANS = 1 << 14, SAMPLES = 1 << 21;
    // A transmitter is heard whole if its centre is within this share of the sample rate, else not at all.
    static constexpr double PASSBAND = 0.45;

    struct Span {
        Instant start;
        double period, frequency;
        uint64_t first, count;
    };
    struct Ring {
        std::atomic<uint64_t> spans_written, samples_written;
        Span spans[SPANS];
        Sample samples[SAMPLES];
    };
    struct Shared {
        std::atomic<size_t> used;
        size_t keys[RINGS];
        Ring rings[RINGS];
    };

    static void mix(const Ring &ring, const Span &span, Instant start, double period, double frequency,
                    Sample *out, size_t count) {
        const auto index = [&](Instant at) {
            return size_t(std::clamp<Instant>(std::ceil((at - start) / period), 0, count));
        };
        const size_t begin = index(span.start), end = index(span.start + span.count * span.period);
        const double shift = span.frequency - frequency, stride = period / span.period;
        const Sample turn = phasor(shift, period);
        Sample phase = phasor(shift, start + begin * period);
        double position = std::max(0.0, double((start + begin * period - span.start) / span.period));
        for (size_t i = begin; i < end; i++, position += stride, phase *= turn) {
            // The two clocks tick apart, so a Catmull-Rom spline gives the signal between samples.
            const uint64_t whole = span.first + uint64_t(position);
            const float t = float(position - std::floor(position));
            const Sample a = ring.samples[(whole - 1) % SAMPLES], b = ring.samples[whole % SAMPLES],
                         c = ring.samples[(whole + 1) % SAMPLES], d = ring.samples[(whole + 2) % SAMPLES];
            const Sample curve = c - a + t * (2.f * a - 5.f * b + 4.f * c - d + t * (3.f * (b - c) + d - a));
            out[i] += phase * (b + 0.5f * t * curve);
        }
    }

    int file;
    Shared *shared = nullptr;
    Ring *own = nullptr;
};
