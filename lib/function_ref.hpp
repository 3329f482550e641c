// A borrowed callable, for parameters. Unlike std::function it never allocates.
#pragma once

namespace hitwarp {

template <class Signature>
class FunctionRef;

template <class R, class... Args>
class FunctionRef<R(Args...)> {
public:
    template <class F>
    FunctionRef(const F& function)
        : function_(&function), call_([](const void* f, Args... args) -> R {
              return (*static_cast<const F*>(f))(args...);
          }) {}

    R operator()(Args... args) const { return call_(function_, args...); }

private:
    const void* function_;
    R (*call_)(const void*, Args...);
};

}  // namespace hitwarp
