// What the parts of one device share: its options, its clock, its tuners, its log and its faults.
#pragma once

#include <SoapySDR/Types.hpp>

#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <deque>
#include <fstream>
#include <limits>
#include <mutex>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <string>
#include <utility>

using Sample = std::complex<float>;
// Nanoseconds on CLOCK_MONOTONIC, which every process shares. Fractions keep sample times exact.
using Instant = long double;

constexpr double MILLISECOND = 1e6, SECOND = 1e9;
constexpr double DEFAULT_GAIN_DB = 30;

inline Instant now() {
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return Instant(time.tv_sec) * SECOND + time.tv_nsec;
}

inline float amplitude(double db) { return float(std::pow(10, db / 20)); }

// The device's arguments. README.md describes them.
struct Options {
    std::string air, name;
    bool timestamps, transmits, lock_sensor, baseband, through_uhd;
    double settle_ns, buffer_ns, clock_offset_ns, drift, snr_db, dc_db;

    explicit Options(const SoapySDR::Kwargs &args) {
        const auto text = [&](const char *key, const std::string &fallback) {
            return args.count(key) ? args.at(key) : fallback;
        };
        const auto number = [&](const char *key, double fallback) {
            if (!args.count(key)) return fallback;
            std::istringstream input(args.at(key));
            double value = 0;
            if (input >> value && input.eof()) return value;
            throw std::invalid_argument(std::string(key) + " is not a number: " + args.at(key));
        };
        air = text("air", "");
        name = text("name", "radio");
        through_uhd = text("type", "") == "soapy";
        timestamps = number("timestamps", 1) != 0;
        transmits = number("transmit", 1) != 0;
        lock_sensor = number("lock_sensor", 1) != 0;
        baseband = number("baseband", 1) != 0;
        settle_ns = number("settle_ms", 2) * MILLISECOND;
        buffer_ns = number("buffer_ms", 500) * MILLISECOND;
        clock_offset_ns = number("clock_offset_ms", 0) * MILLISECOND;
        drift = number("drift_ppm", 0) * 1e-6;
        snr_db = number("snr_db", 25);
        dc_db = number("dc_db", 3);
    }

    std::string file(const char *extension) const { return air + "/" + name + "." + extension; }
    bool unplugged() const { return access(file("unplug").c_str(), F_OK) == 0; }
};

// The device's own clock.
class Clock {
public:
    explicit Clock(const Options &options) : speed(1 + options.drift), error(options.clock_offset_ns) { set(0); }

    void set(long long reading) { zero = now() - reading / speed; }
    // Takes on the offset, once. A driver would cancel one that was there when it first read the clock.
    void slip() { zero -= std::exchange(error, 0) / speed; }
    long long reading(Instant at) const { return std::llround((at - zero) * speed); }
    Instant instant(long long reading) const { return zero + reading / speed; }
    // The true time between samples, in nanoseconds.
    double period(double rate) const { return double(SECOND / (rate * speed)); }

private:
    long double speed, error;
    Instant zero = 0;
};

// One direction's oscillators. It remembers its past, since buffered samples were taken then.
class Tuner {
public:
    struct State {
        double centre, oscillator;
        bool unsettled;
        Instant until;
    };

    void tune(double centre, double oscillator, Instant at, double settle_ns) {
        if (centre == steps.back().centre && oscillator == steps.back().oscillator) return;
        steps.push_back({at, at + settle_ns, centre, oscillator});
        if (steps.size() > REMEMBERED) steps.pop_front();
    }

    State at(Instant time) const {
        State state{0, 0, false, std::numeric_limits<Instant>::max()};
        for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
            state.centre = step->centre;
            state.oscillator = step->oscillator;
            if (step->settled <= time) break;
            const bool begun = step->asked <= time;
            state.unsettled |= begun;
            state.until = std::min(state.until, begun ? step->settled : step->asked);
        }
        return state;
    }

    static constexpr double POWER_ON = 100e6;

private:
    struct Step {
        Instant asked, settled;
        double centre, oscillator;
    };
    static constexpr size_t REMEMBERED = 4096;
    std::deque<Step> steps{{0, 0, POWER_ON, POWER_ON}};
};

// One direction's settings.
struct Chain {
    double rate = 1e6, bandwidth = 1e6, rf = Tuner::POWER_ON, bb = 0, gain_db = DEFAULT_GAIN_DB;
    std::string antenna;
    Tuner tuner;

    // How many of `count` samples from `start` on share the tuner's `state`.
    static size_t run(const Tuner::State &state, Instant start, double period, size_t count) {
        return size_t(std::clamp<Instant>(std::ceil((state.until - start) / period), 1, count));
    }
};

// One JSON object a line. A line is a single write, so a killed process leaves whole lines.
class Log {
public:
    using Fields = std::initializer_list<std::pair<const char *, long double>>;

    explicit Log(const std::string &path)
        : file(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644)) {
        if (file < 0) throw std::runtime_error("cannot write " + path);
    }
    Log(const Log &) = delete;
    ~Log() { close(file); }

    void operator()(const std::string &event, Fields fields = {}) const {
        std::string line = "{\"event\":\"" + event + "\",\"at\":" + std::to_string(std::llround(now()));
        for (const auto &[key, value] : fields)
            line += std::string(",\"") + key + "\":" + std::to_string(std::llround(value));
        line += "}\n";
        // Tests take silence in the log for silence on the air.
        if (write(file, line.data(), line.size()) != ssize_t(line.size())) std::abort();
    }

private:
    int file;
};

struct Bench {
    const Options options;
    const Log log;
    Clock clock;
    Chain rx, tx;
    // Held during every call, but not while one sleeps.
    std::mutex mutex;

    explicit Bench(const Options &options) : options(options), log(options.file("log")), clock(options) {}

    // As with USB, a handle stays dead even if the device comes back.
    bool gone() {
        if (!dead && options.unplugged()) {
            dead = true;
            log("unplug");
        }
        return dead;
    }

private:
    bool dead = false;
};

using Lock = std::unique_lock<std::mutex>;

inline void sleep_until(Lock &lock, Instant until) {
    const long long ns = std::llround(std::ceil(until));
    const timespec time{time_t(ns / 1'000'000'000), long(ns % 1'000'000'000)};
    lock.unlock();
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, nullptr);
    lock.lock();
}
