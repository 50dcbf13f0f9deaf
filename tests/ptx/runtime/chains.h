// The serial chain of a launch: the most accesses to memory that must follow one another.
//
// A lane counts its own accesses. It leaves a barrier with the highest count of those who met there, since it has
// waited for them.

#pragma once

#include <algorithm>

#include "interface.h"

namespace ptx {

// The count of the lane that is running. A lane that waits leaves its count with the Meeting.
static u64 chain;

template <u32 TEAM> class Meeting {
 public:
  void arrive() {
    highest = std::max(highest, chain);
    if (++arrived < TEAM) return;
    settled = highest;
    highest = 0;
    arrived = 0;
  }

  // `settled` cannot change before every lane has left, because that takes them all to arrive again.
  void leave() const { chain = settled; }

 private:
  u32 arrived = 0;
  u64 highest = 0;
  u64 settled = 0;
};

}  // namespace ptx
