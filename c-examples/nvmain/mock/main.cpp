// Calls PsmcEncoder as NVMain does, until one line is dead, and prints the statistics.
//
// Usage: nvmain-mock [KEY=VALUE...]
// With Interrupt=pause or Interrupt=cancel, a read interrupts each write in that way.

#include "../PsmcEncoder.h"

int main(int argc, char **argv) {
    using NVM::NVMainRequest;
    NVM::Config config;
    for (int i = 1; i < argc; i++) {
        const std::string pair = argv[i];
        config.texts[pair.substr(0, pair.find('='))] = pair.substr(pair.find('=') + 1);
    }
    const std::string interrupt = config.texts["Interrupt"];

    // Each subarray has an encoder. The line lies in the second, and the first has the statistics.
    NVM::PsmcEncoder encoders[2];
    for (auto &encoder : encoders) {
        encoder.SetConfig(&config, true);
        encoder.RegisterStats();
    }
    NVM::ncycle_t cycles = 0;
    while (*encoders[0].statistics.at("deadLines") == 0) {
        NVMainRequest write, read;
        cycles += encoders[1].Write(&write);
        cycles += encoders[1].Read(&read);
        if (interrupt == "pause") write.flags = NVMainRequest::FLAG_PAUSED;
        if (interrupt == "cancel") write.flags = NVMainRequest::FLAG_CANCELLED;
        if (write.flags) cycles += encoders[1].Write(&write);
    }
    for (const auto &each : encoders[0].statistics)
        std::cout << each.first << ' ' << *each.second << '\n';
    std::cout << "cycles " << cycles << '\n';
}
