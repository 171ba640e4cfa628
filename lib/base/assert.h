// Invariants. They are tested in checked builds (MOTE_CHECKED, and every sanitizer build), and cost nothing in others.
// An assertion states what Mote's own code guarantees. Input is never asserted: it is refused with an InputError.
#pragma once

namespace mote {

/// Prints the condition and its source location, and aborts.
[[noreturn]] void fail_assertion(const char* condition, const char* file, int line);

}  // namespace mote

#ifdef MOTE_CHECKED
#define MOTE_ASSERT(condition) ((condition) ? void() : ::mote::fail_assertion(#condition, __FILE__, __LINE__))
#else
// The condition is still compiled, so that it cannot rot.
#define MOTE_ASSERT(condition) void(false && (condition))
#endif
