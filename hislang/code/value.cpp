#include "hislang/code/value.hpp"

#include <algorithm>

#include "hislang/code/interner.hpp"
#include "hislang/code/refusal.hpp"

namespace hislang::solve {

std::string Law::mystery() const {
    switch (family) {
        case Family::clock:
            return "this depends on the model time, which a steady state does not have";
        case Family::function:
            return "this depends on a function of a random number whose distribution is not known; "
                   "only sums, products and constant factors are followed";
        case Family::member:
            return "this depends on a random number that is kept in a variable or parameter of a "
                   "component";
        default:
            return "this depends on the very value of a random number with too many values to "
                   "follow each";
    }
}

Value::Value(std::string text) : data_(std::make_shared<std::string>(std::move(text))) {}
Value::Value(List list) : data_(std::make_shared<List>(std::move(list))) {}
Value::Value(const Law& law) : data_(std::make_shared<const Law>(law)) {}

template <class T>
const T& Value::get() const {
    if (const T* wanted = std::get_if<T>(&data_)) return *wanted;
    refuse(std::get<std::shared_ptr<const Law>>(data_)->mystery());
}

const Law* Value::law() const {
    const auto* found = std::get_if<std::shared_ptr<const Law>>(&data_);
    return found ? found->get() : nullptr;
}

Integer Value::integer() const {
    return get<Integer>();
}

double Value::real() const {
    return is_integer() ? static_cast<double>(integer()) : get<double>();
}

const std::string& Value::text() const {
    return *get<Text>();
}

std::string& Value::edit_text() {
    if (get<Text>().use_count() > 1) *this = text();
    return *get<Text>();
}

const List& Value::list() const {
    return *get<std::shared_ptr<List>>();
}

List& Value::edit_list() {
    if (get<std::shared_ptr<List>>().use_count() > 1) *this = List(list());
    return *get<std::shared_ptr<List>>();
}

double Value::mean() const {
    return law() && law()->has_mean() ? law()->mean : real();
}

bool Value::holds_draw() const {
    if (is_list()) return std::ranges::any_of(list().items, &Value::holds_draw);
    return law() && law()->has_mean();
}

void Value::mark_reused() {
    if (!law() || law()->is_reused) return;
    Law marked = *law();
    marked.is_reused = true;
    *this = marked;
}

void Value::forget_draws() {
    if (!holds_draw()) return;
    if (law()) {
        *this = Law{Law::Family::member};
    } else {
        for (Value& item : edit_list().items) item.forget_draws();
    }
}

void Value::encode(std::string& bytes) const {
    put_number(bytes, data_.index());
    if (is_integer()) {
        put_signed(bytes, integer());
    } else if (is_text()) {
        put_number(bytes, text().size());
        bytes += text();
    } else if (is_list()) {
        put_signed(bytes, list().first);
        put_number(bytes, list().items.size());
        for (const Value& item : list().items) item.encode(bytes);
    } else if (const Law* own = law()) {
        put_number(bytes, static_cast<unsigned>(own->family));
        put_number(bytes, own->is_reused ? 1 : 0);
        for (const double field : {own->mean, own->shape, own->low, own->high, own->variance})
            put_real(bytes, field);
    } else {
        put_real(bytes, real());
    }
}

Value Value::decode(std::string_view& bytes) {
    switch (take_number(bytes)) {
        case 0: return take_signed(bytes);
        case 1: return take_real(bytes);
        case 2: {
            const std::size_t size = take_number(bytes);
            std::string text(bytes.substr(0, size));
            bytes.remove_prefix(size);
            return text;
        }
        case 3: {
            List list{take_signed(bytes)};
            list.items.resize(take_number(bytes));
            for (Value& item : list.items) item = decode(bytes);
            return list;
        }
        default:
            return Law{static_cast<Law::Family>(take_number(bytes)),
                       take_number(bytes) != 0,
                       take_real(bytes),
                       take_real(bytes),
                       take_real(bytes),
                       take_real(bytes),
                       take_real(bytes)};
    }
}

}  // namespace hislang::solve
