// Solves the balance equations with Eigen. The unknowns are the flows out of the states, which
// puts ones on the diagonal whatever the rates. No state is pinned to 1, as textbooks do: its
// probability may well be 1e-500.
#include <fmt/core.h>

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseLU>
#include <algorithm>
#include <numeric>

#include "hit/solve/chain.hpp"
#include "lib/interrupt.hpp"

namespace hit::solve {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Vector = Eigen::VectorXd;

constexpr double wanted_residual = 1e-14;
constexpr double worst_residual = 1e-11;

// Bounds on `Balance::band_work` for factorizing.
constexpr double cheap_work = 1e9;
constexpr double bearable_work = 2e11;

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

// Inverse iteration. The shift makes the matrix regular, and leaves the fixed point as it is.
// It goes on while small flows still change, since a rare loss may be just what is measured.
bool factorize(const Matrix& matrix, Vector& flows, const Report& report) {
    if (report) report("factorizing");
    Matrix shifted = matrix;
    shifted.diagonal().array() += 1e-12;
    Eigen::SparseLU<Matrix> factors;
    factors.setPivotThreshold(0.01);
    factors.compute(shifted);
    if (factors.info() != Eigen::Success) return false;
    flows = even_flows(matrix);
    double change = 1;
    for (int round = 0; round < 300 && (round < 30 || change > 1e-13); ++round) {
        hitwarp::check_interrupt();
        Vector next = factors.solve(flows).cwiseAbs();
        next /= next.sum();
        change = (next - flows).lpNorm<1>();
        const bool is_settled =
            ((next - flows).array().abs() <= 1e-11 * next.array() + 1e-200).all();
        flows = std::move(next);
        if (is_settled) break;
    }
    return change <= 1e-10;
}

// An incomplete LU factorization that changes the diagonal only, and so needs no second matrix.
// Eigen's own, with fill-in, takes longer to set up than this one takes to solve.
class DiagonalLu {
public:
    template <class Given>
    DiagonalLu& compute(const Given&) {
        return *this;
    }
    static Eigen::ComputationInfo info() { return Eigen::Success; }

    void prepare(const Matrix& matrix, std::function<void()> on_use) {
        matrix_ = &matrix;
        on_use_ = std::move(on_use);
        inverse_.resize(matrix.rows());
        for (int j = 0; j < matrix.cols(); ++j) {
            double pivot = 1;
            for (Matrix::InnerIterator above(matrix, j); above.row() < j; ++above)
                pivot -= above.value() * matrix.coeff(j, above.row()) * inverse_[above.row()];
            inverse_[j] = 1 / std::max(pivot, 1e-6);
        }
    }

    Vector solve(Vector x) const {
        on_use_();
        const int* first = matrix_->outerIndexPtr();
        const int* rows = matrix_->innerIndexPtr();
        const double* values = matrix_->valuePtr();
        const auto size = static_cast<int>(x.size());
        for (int j = 0; j < size; ++j) {
            const double scaled = x[j] * inverse_[j];
            for (int k = first[j + 1] - 1; rows[k] > j; --k) x[rows[k]] -= values[k] * scaled;
        }
        for (int j = size - 1; j >= 0; --j) {
            const double solved = x[j] *= inverse_[j];
            for (int k = first[j]; rows[k] < j; ++k) x[rows[k]] -= values[k] * solved;
        }
        return x;
    }

private:
    const Matrix* matrix_ = nullptr;
    Vector inverse_;
    std::function<void()> on_use_;
};

// Steps that cannot make a flow negative. They mend the small flows, which BiCGSTAB neglects.
void smooth(const Matrix& matrix, const DiagonalLu& factors, Vector& flows) {
    for (int step = 0; step < 10; ++step) {
        flows = (flows - 0.9 * factors.solve(matrix * flows)).cwiseMax(0);
        flows /= flows.sum();
    }
}

// Each round solves for a correction, which also rids BiCGSTAB of its accumulated rounding.
bool iterate(const Matrix& matrix, Vector& flows, const Report& report) {
    flows = even_flows(matrix);
    double residual = residual_of(matrix, flows);
    int uses = 0;
    Eigen::BiCGSTAB<Matrix, DiagonalLu> solver(matrix);
    solver.preconditioner().prepare(matrix, [&] {
        hitwarp::check_interrupt();
        if (report) report(fmt::format("iteration {}, residual {:.1e}", ++uses / 2, residual));
    });
    for (int length = 100; residual > wanted_residual && length <= 6400;) {
        solver.setMaxIterations(length).setTolerance(
            std::max(1e-9, wanted_residual / residual / 10));
        const Vector imbalance = matrix * flows;
        Vector next = (flows - solver.solve(imbalance)).cwiseAbs();
        smooth(matrix, solver.preconditioner(), next);
        const double reached = residual_of(matrix, next);
        const bool is_slow = !(reached < residual / 100);
        if (reached < residual) {
            flows = std::move(next);
            residual = reached;
        }
        if (is_slow && residual < 10 * wanted_residual) break;
        if (is_slow) length *= 2;
    }
    return residual <= worst_residual;
}

}  // namespace

SteadyState steady_state(const Chain& chain, std::span<const StateId> members,
                         const Report& report) {
    if (members.size() == 1) return {{1.0}};
    const Balance balance = balance_of(chain, members);
    const Matrix& matrix = balance.matrix;
    const bool is_stiff = balance.least_jump < 1 / stiff_ratio;
    const bool is_direct = balance.band_work <= (is_stiff ? bearable_work : cheap_work);
    Vector flows = even_flows(matrix);
    const bool is_solved =
        is_direct ? factorize(matrix, flows, report)
                  : iterate(matrix, flows, report) ||
                        (balance.band_work <= bearable_work && factorize(matrix, flows, report));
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
