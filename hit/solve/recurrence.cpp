#include "hit/solve/recurrence.hpp"

#include <Eigen/SparseLU>

namespace hit::solve {

struct Recurrence::Factors : Eigen::SparseLU<Eigen::SparseMatrix<double>> {};

Recurrence::Recurrence(std::size_t size, const std::vector<Term>& terms)
    : factors_(std::make_unique<Factors>()) {
    const auto count = static_cast<int>(size);
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(size + terms.size());
    for (int i = 0; i < count; ++i) entries.emplace_back(i, i, 1);
    for (const auto& [row, column, factor] : terms)
        entries.emplace_back(static_cast<int>(row), static_cast<int>(column), -factor);
    Eigen::SparseMatrix<double> matrix(count, count);
    matrix.setFromTriplets(entries.begin(), entries.end());
    factors_->compute(matrix);
}

Recurrence::~Recurrence() = default;

bool Recurrence::is_sound() const {
    return factors_->info() == Eigen::Success;
}

std::vector<double> Recurrence::solve(const std::vector<double>& constants) const {
    const Eigen::VectorXd solution =
        factors_->solve(Eigen::Map<const Eigen::VectorXd>(constants.data(), std::ssize(constants)));
    return {solution.begin(), solution.end()};
}

}  // namespace hit::solve
