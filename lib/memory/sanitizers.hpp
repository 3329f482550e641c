// What memory pools and stacks must tell the sanitizers. A program may be under AddressSanitizer
// while this library is not, so stacks ask at run time whether it is there.
#pragma once

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define HITWARP_ASAN
#elif defined(__SANITIZE_THREAD__)
#define HITWARP_TSAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HITWARP_ASAN
#elif __has_feature(thread_sanitizer)
#define HITWARP_TSAN
#endif
#endif

#ifdef HITWARP_TSAN
extern "C" void AnnotateIgnoreWritesBegin(const char* file, int line);
extern "C" void AnnotateIgnoreWritesEnd(const char* file, int line);
#endif

namespace hitwarp {

// Each is null in a program without AddressSanitizer.
namespace asan {
[[gnu::weak]] void poison(const void*, std::size_t) asm("__asan_poison_memory_region");
[[gnu::weak]] void unpoison(const void*, std::size_t) asm("__asan_unpoison_memory_region");
[[gnu::weak]] void start_switch(void** fake_stack, const void* to,
                                std::size_t size) asm("__sanitizer_start_switch_fiber");
[[gnu::weak]] void finish_switch(void* fake_stack, const void** from,
                                 std::size_t* size) asm("__sanitizer_finish_switch_fiber");
[[gnu::weak]] extern int uses_fake_stacks asm("__asan_option_detect_stack_use_after_return");

inline bool is_present() {
    return __builtin_expect(static_cast<long>(unpoison != nullptr), 0) != 0;
}
}  // namespace asan

inline bool is_sanitized() {
#ifdef HITWARP_TSAN
    return true;
#else
    return asan::is_present();
#endif
}

// For pools. All code must agree on this, so it is the library's own build that decides.
inline void poison([[maybe_unused]] const void* start, [[maybe_unused]] std::size_t size) {
#ifdef HITWARP_POISONS_POOLS
    asan::poison(start, size);
#endif
}

inline void unpoison([[maybe_unused]] const void* start, [[maybe_unused]] std::size_t size) {
#ifdef HITWARP_POISONS_POOLS
    asan::unpoison(start, size);
#endif
}

// Frames have poisoned gaps between their variables, which a copy would trip over.
inline void unpoison_stack(const void* start, std::size_t size) {
    if (asan::is_present()) asan::unpoison(start, size);
}

// ThreadSanitizer counts an allocation as a write, unless the caller of malloc is a library that it
// ignores. Our operator new hides that caller, so it allocates between these two.
inline void start_unwatched() {
#ifdef HITWARP_TSAN
    AnnotateIgnoreWritesBegin(__FILE__, __LINE__);
#endif
}

inline void finish_unwatched() {
#ifdef HITWARP_TSAN
    AnnotateIgnoreWritesEnd(__FILE__, __LINE__);
#endif
}

}  // namespace hitwarp
