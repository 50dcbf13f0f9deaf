// Loops that pause when a launch has made its steps, and go on in the next launch.
//
// A loop keeps its place in a cursor, which is 0 before it begins and after it ends. It returns whether it has ended.
// It always makes a step before it pauses, so the cursor of a paused loop is never 0.

struct Budget {
  i64 steps;

  HD bool is_spent() const { return steps <= 0; }
  HD void spend(i64 count) { steps -= count; }

  // Where a loop over [from, end) must pause; or `end`.
  HD i64 limit(i64 from, i64 end) const { return lesser(end, from + greater(steps, (i64)1)); }

  // Calls visit(p) for each p in [begin, end).
  template <class Visit> HD bool loop(i32& cursor, i64 begin, i64 end, Visit visit) {
    const i64 from = begin + cursor;
    if (end - from > steps) {
      const i64 stop = limit(from, end);
      cursor = stop < end ? (i32)(stop - begin) : 0;
      end = stop;
    } else {
      cursor = 0;
    }
    spend(end - from);
    ROLLED for (i64 p = from; p < end; ++p) visit(p);
    return cursor == 0;
  }

  // The same over [0, count), for a body that has loops of its own and returns whether they have ended. If they have
  // not, this cursor stays where it is, and theirs tell the body that it has begun.
  template <class Body> HD bool outer_loop(i32& cursor, i32 count, Body body) {
    ROLLED while (cursor < count) {
      if (!body(cursor)) return false;
      spend(1);
      if (++cursor < count && is_spent()) return false;
    }
    cursor = 0;
    return true;
  }
};
