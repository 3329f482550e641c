#include "oopdes/net/transport/mpi_transport.hpp"

#include <mpi.h>

#include <array>
#include <chrono>
#include <list>
#include <system_error>

namespace oopdes::detail {
namespace {

void check(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw std::system_error(EIO, std::generic_category(), std::string("MPI: ") + text.data());
}

class MpiTransport final : public Transport {
public:
    MpiTransport(std::uint32_t rank, std::uint32_t size) {
        int threading = 0;
        check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading));
        if (threading < MPI_THREAD_SERIALIZED) {
            throw std::runtime_error("this MPI library cannot be used from several threads");
        }
        check(MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN));
        int own_rank = 0;
        int own_size = 0;
        check(MPI_Comm_rank(MPI_COMM_WORLD, &own_rank));
        check(MPI_Comm_size(MPI_COMM_WORLD, &own_size));
        if (own_rank != static_cast<int>(rank) || own_size != static_cast<int>(size)) {
            throw std::runtime_error(
                "MPI does not see the other tasks: the launcher must fit the MPI library that "
                "Hitwarp was built with, and srun needs --mpi=pmix");
        }
    }

    std::string address() const override { return "mpi"; }
    void introduce(std::uint32_t, const std::string&) override {}
    int descriptor() const override { return -1; }

    void send(std::uint32_t rank, std::string frame) override {
        Sending& sending = sendings_.emplace_back(Sending{std::move(frame), {}});
        check(MPI_Isend(sending.frame.data(), static_cast<int>(sending.frame.size()), MPI_BYTE,
                        static_cast<int>(rank), 0, MPI_COMM_WORLD, &sending.request));
    }

    std::optional<std::string> receive() override {
        forget_sent();
        int has_come = 0;
        MPI_Status status;
        check(MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status));
        if (has_come == 0) return std::nullopt;
        int size = 0;
        check(MPI_Get_count(&status, MPI_BYTE, &size));
        std::string frame(std::min(static_cast<std::size_t>(size), largest_frame), '\0');
        check(MPI_Recv(frame.data(), static_cast<int>(frame.size()), MPI_BYTE, status.MPI_SOURCE, 0,
                       MPI_COMM_WORLD, MPI_STATUS_IGNORE));
        return frame;
    }

    void part_from(std::uint32_t) override {
        const auto end = std::chrono::steady_clock::now() + std::chrono::milliseconds(50);
        while (!sendings_.empty() && std::chrono::steady_clock::now() < end) receive();
    }

    // MPI must not end with sends under way. No rank sends any more, so once each has seen its
    // own arrive, none is.
    void finish() override {
        while (!sendings_.empty()) receive();
        MPI_Request barrier{};
        check(MPI_Ibarrier(MPI_COMM_WORLD, &barrier));
        while (!is_done(barrier)) receive();
        MPI_Finalize();
    }

private:
    struct Sending {
        std::string frame;
        MPI_Request request;
    };

    static bool is_done(MPI_Request& request) {
        int done = 0;
        check(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
        return done != 0;
    }

    void forget_sent() {
        while (!sendings_.empty() && is_done(sendings_.front().request)) sendings_.pop_front();
    }

    std::list<Sending> sendings_;
};

}  // namespace
}  // namespace oopdes::detail

oopdes::detail::Transport* hitwarp_make_mpi_transport(std::uint32_t rank, std::uint32_t size) {
    return new oopdes::detail::MpiTransport(rank, size);
}
