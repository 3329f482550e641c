// Solves the balance equations with Eigen. The unknowns are the flows out of the states, which
// puts ones on the diagonal whatever the rates. No state is pinned to 1, as textbooks do: its
// probability may well be 1e-500.
#include <fmt/format.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseLU>
#include <algorithm>
#include <numeric>

#include "hit/solve/chain.hpp"
#include "lib/os/interrupt.hpp"

namespace hit::solve {
namespace {
class Preconditioned;
}
}  // namespace hit::solve

template <>
struct Eigen::internal::traits<hit::solve::Preconditioned> : traits<SparseMatrix<double>> {};

namespace hit::solve {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Vector = Eigen::VectorXd;

// The matrix between the two factors of an incomplete LU factorization that changes the diagonal
// only. Eigen's own, with fill-in, takes longer to set up than this one takes to solve; and by
// Eisenstat's trick, a product with all three costs no more than one with the matrix.
class Preconditioned : public Eigen::EigenBase<Preconditioned> {
public:
    // What Eigen asks of a matrix that is given by its products alone.
    using Scalar = double;
    using RealScalar = double;
    using StorageIndex = int;
    static constexpr int ColsAtCompileTime = Eigen::Dynamic;
    static constexpr int MaxColsAtCompileTime = Eigen::Dynamic;
    Eigen::Index rows() const { return inverse_.size(); }
    Eigen::Index cols() const { return inverse_.size(); }

    Preconditioned(const Matrix& matrix, std::function<void()> on_product)
        : inverse_(matrix.rows()), on_product_(std::move(on_product)) {
        for (int j = 0; j < matrix.cols(); ++j) {
            double pivot = 1;
            for (Matrix::InnerIterator above(matrix, j); above.row() < j; ++above)
                pivot -= above.value() * matrix.coeff(j, above.row()) * inverse_[above.row()];
            inverse_[j] = 1 / std::max(pivot, 1e-3);
        }
        lower_ = matrix.triangularView<Eigen::StrictlyLower>();
        upper_ = matrix.triangularView<Eigen::StrictlyUpper>();
        for (int i = 0; i < matrix.rows(); ++i) {
            lower_.row(i) *= inverse_[i];
            upper_.row(i) *= inverse_[i];
        }
    }

    // Solve with the lower and the upper factor.
    Vector forward(Vector x) const {
        for (int i = 0; i < x.size(); ++i) x[i] = x[i] * inverse_[i] - row_times(lower_, i, x);
        return x;
    }
    Vector backward(Vector x) const {
        for (auto i = static_cast<int>(x.size()); i-- > 0;) x[i] -= row_times(upper_, i, x);
        return x;
    }

    Vector operator*(const Vector& x) const {
        on_product_();
        Vector back = backward(x);
        sweep_.resize(x.size());
        for (int i = 0; i < x.size(); ++i) {
            sweep_[i] = x[i] + (inverse_[i] - 2) * back[i] - row_times(lower_, i, sweep_);
            back[i] += sweep_[i];
        }
        return back;
    }

private:
    using Rows = Eigen::SparseMatrix<double, Eigen::RowMajor>;

    static double row_times(const Rows& rows, int i, const Vector& x) {
        double sum = 0;
        for (Rows::InnerIterator entry(rows, i); entry; ++entry)
            sum += entry.value() * x[entry.index()];
        return sum;
    }

    Vector inverse_;  // of the pivots, by which the rows are divided
    Rows lower_;
    Rows upper_;
    mutable Vector sweep_;
    std::function<void()> on_product_;
};

constexpr double wanted_residual = 1e-12;
constexpr double wanted_if_stiff = 1e-15;
constexpr double worst_residual = 1e-11;

// Bounds on `Balance::band_work`: for factorizing at once, and for looking for a better order.
constexpr double cheap_work = 1e9;
constexpr double hopeless_work = 1e14;

// Entries of one factor. A stiff chain gets more, since iteration is unlikely to solve it.
constexpr double usual_fill = 6e7;
constexpr double fill_if_stiff = 1.5e8;

// With rates further apart, a small residual says little about the error.
constexpr double stiff_ratio = 1e5;

struct Balance {
    Matrix matrix;  // the identity less the transposed matrix of jump probabilities
    Vector exit_rates;
    double band_work = 0;  // of elimination in the given order; reordering only lessens it
    double least_jump = 1;
};

Balance balance_of(const Chain& chain, std::span<const StateId> members) {
    const auto size = std::ssize(members);
    std::vector<int> position(chain.states());
    for (int i = 0; i < size; ++i) position[members[i]] = i;
    Balance balance{Matrix(size, size), Vector(size)};
    balance.matrix.reserve(static_cast<Eigen::Index>(chain.transitions()) + size);
    int reach = 0;
    for (int i = 0; i < size; ++i) {
        const auto targets = chain.targets(members[i]);
        const auto rates = chain.rates(members[i]);
        const double total = balance.exit_rates[i] = std::reduce(rates.begin(), rates.end());
        const auto add = [&](std::size_t k) {
            balance.matrix.insertBack(position[targets[k]], i) = -rates[k] / total;
            balance.least_jump = std::min(balance.least_jump, rates[k] / total);
            reach = std::max(reach, position[targets[k]]);
        };
        balance.matrix.startVec(i);
        std::size_t k = 0;
        for (; k < targets.size() && targets[k] < members[i]; ++k) add(k);
        balance.matrix.insertBack(i, i) = 1;
        for (; k < targets.size(); ++k) add(k);
        balance.band_work += static_cast<double>(reach - i) * (reach - i);
    }
    balance.matrix.finalize();
    return balance;
}

double residual_of(const Matrix& matrix, const Vector& flows) {
    return (matrix * flows).lpNorm<1>() / flows.lpNorm<1>();
}

Vector even_flows(const Matrix& matrix) {
    return Vector::Constant(matrix.rows(), 1 / static_cast<double>(matrix.rows()));
}

// Counts the factor's entries along the elimination tree, and gives up at the limit.
bool has_room_for_factors(const Matrix& matrix, double most_fill) {
    const Matrix pattern = matrix + Matrix(matrix.transpose());
    std::vector<int> parent(static_cast<std::size_t>(matrix.cols()), -1);
    std::vector<int> seen(parent.size(), -1);
    double fill = 0;
    for (int j = 0; j < pattern.cols() && fill <= most_fill; ++j) {
        seen[j] = j;
        for (Matrix::InnerIterator entry(pattern, j); entry.index() < j; ++entry) {
            for (int i = entry.index(); seen[i] != j; i = parent[i], ++fill) {
                if (parent[i] < 0) parent[i] = j;
                seen[i] = j;
            }
        }
    }
    return fill <= most_fill;
}

// Inverse iteration. The shift makes the matrix regular, and leaves the fixed point as it is.
// It goes on while small flows still change, since a rare loss may be just what is measured.
bool factorize(const Matrix& matrix, double most_fill, Vector& flows, const Report& report) {
    if (report) report(fmt::format("factorizing for {} states", matrix.rows()));
    // The pivots stay on the diagonal, so rows and columns can be ordered alike.
    Eigen::PermutationMatrix<Eigen::Dynamic> order;
    Eigen::AMDOrdering<int>()(matrix, order);
    Matrix shifted = order.transpose() * matrix;
    shifted = Matrix(shifted * order).transpose();
    shifted = Matrix(shifted.transpose());  // which sorts the columns
    if (!has_room_for_factors(shifted, most_fill)) return false;
    shifted.diagonal().array() += 1e-12;
    Eigen::SparseLU<Matrix, Eigen::NaturalOrdering<int>> factors;
    factors.isSymmetric(true);
    factors.setPivotThreshold(0.01);
    factors.compute(shifted);
    if (factors.info() != Eigen::Success) return false;
    Vector last = even_flows(matrix);
    double change = 1;
    for (int round = 0; round < 300 && (round < 30 || change > 1e-13); ++round) {
        hitwarp::check_interrupt();
        Vector next = factors.solve(last).cwiseAbs();
        next /= next.sum();
        change = (next - last).lpNorm<1>();
        const bool is_settled =
            ((next - last).array().abs() <= 1e-11 * next.array() + 1e-200).all();
        last = std::move(next);
        if (is_settled) break;
    }
    if (!(change <= 1e-10)) return false;
    flows = order * last;
    return true;
}

// Each round solves for a correction, which also rids BiCGSTAB of its accumulated rounding.
// A round that gains little is followed by a longer one, up to `longest` iterations.
double iterate(const Matrix& matrix, double wanted, int longest, Vector& flows,
               const Report& report) {
    int products = 0;
    const Preconditioned system(matrix, [&] {
        hitwarp::check_interrupt();
        if (report)
            report(
                fmt::format("solving for {} states, iteration {}", matrix.rows(), ++products / 2));
    });
    // Steps that cannot make a flow negative. They mend the small flows, which BiCGSTAB neglects.
    const auto smooth = [&](Vector& x) {
        for (int step = 0; step < 5; ++step) {
            x = (x - 0.9 * system.backward(system.forward(matrix * x))).cwiseMax(0);
            x /= x.sum();
        }
    };
    Eigen::BiCGSTAB<Preconditioned, Eigen::IdentityPreconditioner> solver(system);
    smooth(flows);
    double residual = residual_of(matrix, flows);
    for (int length = std::max(longest / 8, 400); residual > wanted && length <= longest;) {
        solver.setMaxIterations(length).setTolerance(std::max(1e-12, wanted / residual / 2));
        const Vector imbalance = system.forward(matrix * flows);
        Vector next = (flows - system.backward(solver.solve(imbalance))).cwiseAbs();
        smooth(next);
        const double reached = residual_of(matrix, next);
        const bool is_slow = !(reached < residual / 100);
        if (reached < residual) {
            flows = std::move(next);
            residual = reached;
        }
        if (is_slow && residual < std::max(10 * wanted, 1e-13)) break;
        if (is_slow || solver.iterations() == longest) length *= 2;
    }
    return residual;
}

// Iteration is quick on chains of many dimensions, and factorizing on those of few.
bool find_flows(const Balance& balance, Vector& flows, const Report& report) {
    const Matrix& matrix = balance.matrix;
    const bool is_stiff = balance.least_jump < 1 / stiff_ratio;
    const double wanted = is_stiff ? wanted_if_stiff : wanted_residual;
    const double enough = std::min(worst_residual, 1e-5 * balance.least_jump);
    if (balance.band_work <= hopeless_work) {
        const bool tries_iteration = !is_stiff && balance.band_work > cheap_work;
        if (tries_iteration && iterate(matrix, wanted, 400, flows, report) <= wanted) return true;
        if (factorize(matrix, is_stiff ? fill_if_stiff : usual_fill, flows, report)) return true;
    }
    return iterate(matrix, wanted, 6400, flows, report) <= enough;
}

}  // namespace

SteadyState steady_state(const Chain& chain, std::span<const StateId> members,
                         const Report& report) {
    if (members.size() == 1) return {{1.0}};
    const Balance balance = balance_of(chain, members);
    const Matrix& matrix = balance.matrix;
    Vector flows = even_flows(matrix);
    const bool is_solved = find_flows(balance, flows, report);
    const double residual = residual_of(matrix, flows);
    if (!is_solved || !(residual <= worst_residual)) {
        hitwarp::fault(fmt::format(
            "the balance equations of {} states do not converge (residual {:.1e}); the model's "
            "rates may be too far apart",
            members.size(), residual));
    }
    Vector shares = flows.cwiseQuotient(balance.exit_rates);
    shares /= shares.sum();
    return {{shares.begin(), shares.end()}, residual};
}

}  // namespace hit::solve
