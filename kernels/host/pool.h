// A pool of threads that share one range of work items at a time.

#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>

class Pool {
 public:
  // Calls job(worker) on up to `threads` threads, the caller being worker 0. The job must share out its own
  // work, because helpers that wake late take no part, and a pool that is busy leaves the caller alone.
  void run(int threads, const std::function<void(int)>& job) {
    std::unique_lock<std::mutex> turn(busy_, std::try_to_lock);
    if (!turn) return job(0);
    grow(threads - 1);
    job_ = &job;
    seats_ = threads - 1;
    if (sleepers_ > 0) {
      std::lock_guard<std::mutex> lock(sleep_);
      wake_.notify_all();
    }
    job(0);
    const int seated = threads - 1 - seats_.exchange(0);
    while (finished_ < seated) std::this_thread::yield();
    finished_ = 0;
  }

 private:
  void grow(int helpers) {
    try {
      for (; helpers_ < helpers; ++helpers_) std::thread([this] { serve(); }).detach();
    } catch (const std::system_error&) {  // at the process's thread limit: work with the helpers there are
    }
  }

  // A solver launches again within microseconds, so a helper stays awake briefly before it sleeps.
  void serve() {
    using Clock = std::chrono::steady_clock;
    for (auto idle_since = Clock::now();;) {
      int seat = seats_;
      if (seat > 0 && seats_.compare_exchange_strong(seat, seat - 1)) {
        (*job_)(seat);
        ++finished_;
        idle_since = Clock::now();
      } else if (Clock::now() - idle_since < std::chrono::milliseconds(1)) {
        std::this_thread::yield();
      } else {
        std::unique_lock<std::mutex> lock(sleep_);
        ++sleepers_;
        wake_.wait(lock, [this] { return seats_ > 0; });
        --sleepers_;
        idle_since = Clock::now();
      }
    }
  }

  std::mutex busy_, sleep_;
  std::condition_variable wake_;
  const std::function<void(int)>* job_ = nullptr;
  std::atomic<int> seats_{0}, finished_{0}, sleepers_{0};
  int helpers_ = 0;
};
