// A stand-in for the base class of PsmcEncoder, which keeps the statistics in a map.
#pragma once

#include "include/NVMainRequest.h"
#include "src/Config.h"

#define AddStat(counter) (statistics[#counter] = &(counter))

namespace NVM {

using ncycle_t = uint64_t;
using ncounter_t = uint64_t;

struct DataEncoder {
    std::map<std::string, const uint64_t *> statistics;

    virtual ~DataEncoder() = default;
    virtual void SetConfig(Config *, bool) = 0;
    virtual ncycle_t Read(NVMainRequest *) = 0;
    virtual ncycle_t Write(NVMainRequest *) = 0;
    virtual void RegisterStats() = 0;
    void StatName(const char *) {}
};

}  // namespace NVM
