// The receive stream: a finite buffer of what the air, the noise and the oscillator put into it.
#pragma once

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <cstring>
#include <random>
#include <utility>
#include <vector>

#include "air.hpp"

class Receiver {
public:
    Receiver(Bench &bench, const Air &air) : bench(bench), air(air), random(std::random_device{}()) {
        std::normal_distribution<float> normal(0, std::sqrt(0.5f / 3));
        for (Sample &sample : noise) sample = {normal(random), normal(random)};
    }

    int start(int flags, long long time, size_t count) {
        const bool timed = flags & SOAPY_SDR_HAS_TIME;
        if ((timed || count) && !bench.options.timestamps) return SOAPY_SDR_NOT_SUPPORTED;
        if (active && !timed && !count) return 0;
        next = timed ? bench.clock.instant(time) : now();
        late = timed && next < now();
        active = !late;
        remaining = count ? std::optional(count) : std::nullopt;
        gap.reset();
        return 0;
    }

    void stop() { active = false; }

    int read(Lock &lock, Sample *out, size_t count, int &flags, long long &time, long timeout_us) {
        const Instant deadline = now() + timeout_us * 1e3L;
        const double period = bench.clock.period(bench.rx.rate);
        flags = 0;
        if (std::exchange(late, false)) return SOAPY_SDR_TIME_ERROR;
        count = std::min(count, remaining.value_or(count));
        const double packet = std::min(count * period, std::max(PACKET_NS, period));
        while (!active || now() < next + packet) {
            if (now() >= deadline) return SOAPY_SDR_TIMEOUT;
            sleep_until(lock, std::min(deadline, active ? next + packet : now() + PACKET_NS));
        }
        if (count == 0) return 0;

        if (!gap) gap = find_gap(period);
        const double ready = double(((gap ? std::min(gap->start, now()) : now()) - next) / period);
        if (gap && gap->start - next < period / 2) {
            bench.log("overflow", {{"start", next}, {"end", gap->end}});
            next = last_gap = gap->end;
            gap.reset();
            return SOAPY_SDR_OVERFLOW;
        }
        count = std::clamp<size_t>(size_t(ready), 1, count);
        if (bench.options.timestamps) {
            flags |= SOAPY_SDR_HAS_TIME;
            time = bench.clock.reading(next);
        }
        for (size_t done = 0; done < count;) done += deliver(out + done, count - done, period);
        if (remaining && (*remaining -= count) == 0) {
            flags |= SOAPY_SDR_END_BURST;
            active = false;
        }
        return int(count);
    }

private:
    struct Gap {
        Instant start, end;
    };
    static constexpr double PACKET_NS = 4 * MILLISECOND, FORCED_GAP_NS = 5 * MILLISECOND;
    static constexpr size_t LONGEST_SPAN = 512;
    // A transmitter at a quarter of full power is `snr_db` over the noise in half of the sample rate.
    static constexpr double PATH_DB = -20, REFERENCE_DB = PATH_DB - 3;

    std::optional<Gap> find_gap(double period) const {
        const auto after = [&](Instant span) { return next + std::floor(span / period) * period; };
        const Instant backlog = now() - next;
        const double room = bench.options.buffer_ns;
        if (backlog > room + period && (!remaining || *remaining * period > room)) {
            if (auto forced = forced_gap(after); forced && forced->start < after(room)) return forced;
            // A full buffer keeps its old samples, and loses the new ones.
            return Gap{after(room), after(backlog)};
        }
        return forced_gap(after);
    }

    template <class After> std::optional<Gap> forced_gap(After after) const {
        const std::string path = bench.options.file("overflow");
        if (access(path.c_str(), F_OK) != 0) return std::nullopt;
        double every_ms = 0;
        if (!(std::ifstream(path) >> every_ms)) unlink(path.c_str());
        const Instant due = std::max<Instant>(0, last_gap + every_ms * MILLISECOND - next);
        if (next + due > now()) return std::nullopt;
        return Gap{after(due), after(due + FORCED_GAP_NS)};
    }

    // The sum of three table entries is cheap, and so seldom repeats that its value names a sample.
    Sample draw() {
        const uint64_t word = random();
        return noise[uint16_t(word)] + noise[uint16_t(word >> 16)] + noise[uint16_t(word >> 32)];
    }

    static uint32_t bits(float value) {
        uint32_t word = 0;
        std::memcpy(&word, &value, sizeof word);
        return word;
    }

    // Gives samples up to the tuner's next change, and says how many.
    size_t deliver(Sample *out, size_t count, double period) {
        const Tuner::State state = bench.rx.tuner.at(next);
        count = Chain::run(state, next, period, std::min(count, LONGEST_SPAN));
        std::fill_n(out, count, Sample{});
        air.hear(next, period, state.centre, out, count);

        const float gain = amplitude(bench.rx.gain_db - DEFAULT_GAIN_DB), path = amplitude(PATH_DB);
        const float floor = amplitude(REFERENCE_DB - bench.options.snr_db);
        const double spike_at = state.oscillator - state.centre;
        const float spike_size = std::abs(spike_at) < bench.rx.rate / 2 ? amplitude(bench.options.dc_db) : 0;
        const Sample turn = Air::phasor(spike_at, period);
        Sample spike = spike_size * Air::phasor(spike_at, next);
        for (size_t i = 0; i < count; i++, spike *= turn)
            out[i] = gain * (path * out[i] + floor * (draw() + spike));

        const Instant end = next + count * period;
        bench.log("rx", {{"start", next}, {"end", end}, {"clock", bench.clock.reading(next)},
                         {"frequency", state.centre}, {"unsettled", state.unsettled},
                         {"i", bits(out->real())}, {"q", bits(out->imag())}});
        next = end;
        return count;
    }

    Bench &bench;
    const Air &air;
    std::mt19937_64 random;
    std::vector<Sample> noise = std::vector<Sample>(1 << 16);
    bool active = false, late = false;
    // When the oldest sample in the buffer was taken.
    Instant next = 0, last_gap = 0;
    std::optional<size_t> remaining;
    std::optional<Gap> gap;
};
