#include "oopdes/devs/ensemble.hpp"

namespace devs::detail {
namespace {

std::vector<Method>& methods() {
    static std::vector<Method> all;
    return all;
}

}  // namespace

std::uint32_t add_method(Method method) {
    const hitwarp::OutsideArena outside;
    methods().push_back(method);
    return static_cast<std::uint32_t>(methods().size() - 1);
}

// Under Time Warp a shard may see messages that are about to be cancelled, in any state.
void Shard::handle(const oopdes::Message& message) {
    hitwarp::Reader reader = message.reader();
    if (message.kind() == answer) {
        if (awaited_ == 0) return;
        --awaited_;
        reader.read_into(answers_[message.sender()]);
        answer_if_due();
        return;
    }
    const auto method = reader.read<std::uint32_t>();
    std::string own = methods().at(method).apply(*this, reader);
    if (message.kind() == change) return;
    asker_ = message.sender();
    method_ = method;
    answers_ = {{id(), std::move(own)}};
    awaited_ = 0;
    for (std::uint32_t child = 2 * place_ + 1; child <= 2 * place_ + 2 && child < count_; ++child) {
        oopdes::detail::Event* event =
            compose(id() - place_ + child, now(), multicast, message.bytes().size());
        std::ranges::copy(message.bytes(), event->payload());
        post(event);
        ++awaited_;
    }
    answer_if_due();
}

void Shard::answer_if_due() {
    if (awaited_ > 0) return;
    std::string all = std::move(answers_.extract(id()).mapped());
    for (const auto& [child, later] : answers_) all = methods()[method_].combine(all, later);
    answers_.clear();
    send(asker_, 0, answer, all);
}

std::string Shard::describe(const oopdes::Message& message) const {
    return message.kind() == change   ? "add or remove"
           : message.kind() == answer ? "answer"
                                      : "multicast";
}

}  // namespace devs::detail
