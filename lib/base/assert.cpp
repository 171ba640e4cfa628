#include "base/assert.h"

#include <cstdio>
#include <cstdlib>

namespace mote {

void fail_assertion(const char* condition, const char* file, int line) {
    std::fprintf(stderr, "%s:%d: a bug in Mote: this should hold, and does not: %s\n", file, line, condition);
    std::abort();
}

}  // namespace mote
