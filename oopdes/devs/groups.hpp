// Coupled models whose components are all of one type, which may be atomic or coupled. They divide
// themselves into blocks. A member's constructor gets its place, and then the further arguments.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

#include "oopdes/devs/model.hpp"

namespace devs {
namespace detail {

using Order = std::function<bool(const Letter&, const Letter&)>;

// A hub passes on to many ports what comes from many, so that the couplings stay few.
Number add_hub(const Model& group);
void couple_to_hub(const Port& from, bool is_own, const Model& group, Number hub);
void couple_from_hub(Number hub, const Port& to);
void set_order(Number hub, Order order);

std::uint32_t lsms_in_use();
std::size_t count_blocks();
void check_group_size(std::int64_t width, std::int64_t height);

template <class Member>
class Group : public Coupled {
public:
    std::size_t size() const { return members_.size(); }

    // Every member's port to an output of this model.
    template <class T, class Base>
    void couple_all(Out<T> Base::* from, const Out<T>& to) {
        for (Member* member : members_) couple(member->*from, to);
    }

    // An input of this model to every member's port.
    template <class T, class Base>
    void couple_all(const In<T>& from, In<T> Base::* to) {
        couple_to_hub(from, true, *this, hub_of(to));
    }

    // The Order function: what comes to the members' port by `couple_all` in one step is in this
    // order in their bags. `less` takes two values.
    template <class T, class Base, class Less>
    void order(In<T> Base::* port, Less less) {
        set_order(hub_of(port), [less](const Letter& a, const Letter& b) {
            return less(hitwarp::Reader(a.bytes()).read<T>(), hitwarp::Reader(b.bytes()).read<T>());
        });
    }

protected:
    // `make_member(label, block, index)` makes one; each part is a run of about equal length.
    template <class Make>
    void fill(std::size_t count, std::size_t parts, bool one_for_each_lsm, Make make_member) {
        members_.reserve(count);
        bool holds_blocks = false;  // then their order would depend on where the parts end
        for (std::size_t part = 0; part < parts; ++part) {
            const Number block =
                parts == 1 ? parents_block
                           : new_block(path() + ".part[" + std::to_string(part) + "]",
                                       one_for_each_lsm ? static_cast<Number>(part) : none);
            while (size() < count * (part + 1) / parts) {
                const std::size_t blocks_before = count_blocks();
                members_.push_back(&make_member({"member", static_cast<Number>(size())},
                                                holds_blocks ? own_block : block));
                holds_blocks = holds_blocks || (one_for_each_lsm && count_blocks() > blocks_before);
            }
        }
    }

    template <class T, class Base>
    Number hub_of(In<T> Base::* port) {
        const auto [entry, is_new] = hubs_.try_emplace((members_[0]->*port).number());
        if (!is_new) return entry->second;
        entry->second = add_hub(*this);
        for (Member* member : members_) couple_from_hub(entry->second, member->*port);
        return entry->second;
    }

    std::vector<Member*> members_;

private:
    std::map<Number, Number> hubs_;  // by the first member's port
};

}  // namespace detail

// Wang's broadcast model: every member hears all others. It has a block on each LSM, so a
// broadcast crosses to each once.
template <class Member>
class Broadcast : public detail::Group<Member> {
public:
    // Lines, trace and totals come block by block, in an order that must not depend on the LSMs.
    static constexpr bool is_block = true;

    template <class... Args>
    explicit Broadcast(std::int64_t count, const Args&... args) {
        detail::check_group_size(count, 1);
        const auto size = static_cast<std::size_t>(count);
        this->fill(size, std::min<std::size_t>(size, detail::lsms_in_use()), true,
                   [&](detail::Label label, detail::Number block) -> Member& {
                       return detail::make<Member>(label, block, std::int64_t{label.index},
                                                   args...);
                   });
    }

    Member& operator[](std::int64_t index) const {
        return *this->members_.at(static_cast<std::size_t>(index));
    }

    using detail::Group<Member>::couple_all;

    // Every member's output to the input of every other one.
    template <class T, class From, class To>
    void couple_all(Out<T> From::* from, In<T> To::* to) {
        const detail::Number hub = this->hub_of(to);
        for (Member* member : this->members_)
            detail::couple_to_hub(member->*from, false, *this, hub);
    }
};

enum class Border : std::uint8_t { closed, wrapped };

// A grid of members, each coupled to its neighbours in the same way.
template <class Member>
class Cellular : public detail::Group<Member> {
public:
    template <class... Args>
    Cellular(std::int64_t width, std::int64_t height, const Args&... args)
        : width_(width), height_(height) {
        detail::check_group_size(width, height);
        const auto size = static_cast<std::size_t>(width * height);
        const std::size_t most_parts = std::max<std::size_t>(64, detail::lsms_in_use());
        this->fill(size, std::clamp<std::size_t>(size / 256, 1, most_parts), false,
                   [&](detail::Label label, detail::Number block) -> Member& {
                       return detail::make<Member>(label, block, label.index % width,
                                                   label.index / width, args...);
                   });
    }

    bool has(std::int64_t x, std::int64_t y) const {
        return x >= 0 && x < width_ && y >= 0 && y < height_;
    }
    Member& at(std::int64_t x, std::int64_t y) const {
        if (!has(x, y)) {
            hitwarp::fault("there is no cell ({}, {})", static_cast<double>(x),
                           static_cast<double>(y));
        }
        return *this->members_[static_cast<std::size_t>(y * width_ + x)];
    }

    // Every member's output to the input of the one that is `dx` and `dy` away.
    template <class T, class From, class To>
    void couple_neighbours(Out<T> From::* from, std::int64_t dx, std::int64_t dy, In<T> To::* to,
                           Border border = Border::closed) {
        const auto shifted = [&](std::int64_t place, std::int64_t by, std::int64_t size) {
            return border == Border::wrapped ? (place + by % size + size) % size : place + by;
        };
        for (std::int64_t y = 0; y < height_; ++y) {
            for (std::int64_t x = 0; x < width_; ++x) {
                const std::int64_t to_x = shifted(x, dx, width_);
                const std::int64_t to_y = shifted(y, dy, height_);
                if (has(to_x, to_y)) this->couple(at(x, y).*from, at(to_x, to_y).*to);
            }
        }
    }

private:
    std::int64_t width_;
    std::int64_t height_;
};

}  // namespace devs
