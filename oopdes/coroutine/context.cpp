#include "oopdes/coroutine/context.hpp"

#include <boost/context/detail/fcontext.hpp>

// The casts only exchange Boost's pair of pointers for ours.
#pragma GCC diagnostic ignored "-Wcast-function-type"

namespace oopdes::detail {

static_assert(sizeof(Transfer) == sizeof(boost::context::detail::transfer_t));

decltype(boost_jump) boost_jump =
    reinterpret_cast<Transfer (*)(void*, void*)>(&boost::context::detail::jump_fcontext);
decltype(boost_make) boost_make =
    reinterpret_cast<void* (*)(void*, std::size_t, void (*)(Transfer))>(
        &boost::context::detail::make_fcontext);

}  // namespace oopdes::detail
