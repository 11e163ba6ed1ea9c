// A stand-in for as much of a request as PsmcEncoder.h uses.
#pragma once

#include <cstdint>

namespace NVM {

// It has no data, as with NVMain's IgnoreData.
struct NVMDataBlock {
    uint8_t *rawData = nullptr;
    uint64_t GetSize() { return 0; }
};

struct NVMainRequest {
    enum { FLAG_CANCELLED = 1, FLAG_PAUSED = 2 };

    struct {
        uint64_t GetPhysicalAddress() { return 4096; }
    } address;
    NVMDataBlock data;
    uint64_t flags = 0;
};

}  // namespace NVM
