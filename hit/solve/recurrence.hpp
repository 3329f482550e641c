// Equations x = b + A x with a sparse A that stays the same, solved for one b after another.
#pragma once

#include <memory>
#include <vector>

namespace hit::solve {

class Recurrence {
public:
    struct Term {
        std::size_t row;
        std::size_t column;
        double factor;
    };

    Recurrence(std::size_t size, const std::vector<Term>& terms);
    ~Recurrence();

    // False if there is no single solution.
    bool is_sound() const;
    std::vector<double> solve(const std::vector<double>& constants) const;

private:
    struct Factors;
    std::unique_ptr<Factors> factors_;
};

}  // namespace hit::solve
