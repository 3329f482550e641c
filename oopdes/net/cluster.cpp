// The work of a cluster: collective calls and mail. See heartbeat.cpp for its failures and its end.
#include "oopdes/net/cluster.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <bit>

#include "lib/os/interrupt.hpp"
#include "oopdes/net/transport/address.hpp"
#include "oopdes/net/wire.hpp"

namespace oopdes::detail {
namespace {

using Parts = std::vector<std::pair<std::uint32_t, std::string>>;

hitwarp::Error error_of(const wire::Failure& failure) {
    return {static_cast<hitwarp::Status>(failure.status()), failure.message(),
            std::bit_cast<hitwarp::Place>(failure.place())};
}

}  // namespace

Cluster::Cluster(const ClusterOptions& options, Roster roster, std::string fingerprint,
                 const std::vector<std::string>& arguments)
    : timeout_(options.timeout),
      fingerprint_(std::move(fingerprint)),
      membership_(options, std::move(roster), fingerprint_, arguments),
      children_(membership_.roster().children(rank())),
      descriptor_(membership_.transport().descriptor()),
      exchange_(rank(), membership_.roster(), membership_.transport()) {
    for (const std::uint32_t child : children_) exchange_.expect(child);
    if (rank() != 0) {
        exchange_.introduce(parent(), membership_.parent_address());
        exchange_.expect(parent());
    }
    watcher_ = std::thread([this] { watch(); });
}

void Cluster::assemble() {
    if (membership_.parent_fingerprint() != fingerprint_) {
        hitwarp::environment_error(
            fmt::format("{} has another model, another build of it, or other options than {}; {}",
                        host_name(), roster().name(parent()), how_to_run_alone));
    }
    const std::string own = hitwarp::encode(membership_.transport().address(), host_name());
    const std::vector<std::string> gathered = gather(own);
    membership_.withdraw_invitations();
    const std::string table = broadcast(hitwarp::encode(gathered));
    const std::scoped_lock lock(mutex_);
    std::uint32_t other = 0;
    for (const std::string& entry : hitwarp::Reader(table).read<std::vector<std::string>>()) {
        hitwarp::Reader reader(entry);
        exchange_.introduce(other, reader.read<std::string>());
        std::string& host = membership_.roster().members.at(other++).host;
        if (host.empty() && roster().launcher != Launcher::local) reader.read_into(host);
    }
}

void Cluster::send(std::uint32_t to, const wire::Letter& letter) {
    exchange_.send(to, letter.SerializeAsString());
}

bool Cluster::try_send(std::uint32_t rank, std::uint32_t to_lsm, const Mail& mail) {
    const std::scoped_lock lock(mutex_);
    if (!exchange_.has_room(rank)) receive_letters();
    if (!exchange_.has_room(rank)) return false;
    wire::Letter letter;
    letter.mutable_mail()->set_run(run_);
    letter.mutable_mail()->set_to_lsm(to_lsm);
    pack(mail, *letter.mutable_mail());
    if (!dismissal_) send(rank, letter);
    return true;
}

void Cluster::summon(std::uint32_t rank) {
    const std::scoped_lock lock(mutex_);
    wire::Letter letter;
    letter.set_summons(run_);
    send(rank, letter);
}

void Cluster::send_part(std::uint32_t to, const std::string& part) {
    wire::Letter letter;
    letter.set_part(part);
    const std::scoped_lock lock(mutex_);
    send(to, letter);
}

void Cluster::take(const Exchange::Letter& received) {
    const auto& [from, bytes] = received;
    const auto require = [&, from = from](bool is_sound) {
        if (!is_sound)
            hitwarp::environment_error(roster().name(from) + " has sent a malformed frame");
    };
    wire::Letter letter;
    require(letter.ParseFromString(bytes));
    if (letter.has_mail() && letter.mail().run() == run_ && mapping_) {
        std::optional<Mail> mail = unpack(letter.mail(), *mapping_);
        require(mail.has_value());
        mail_.push_back({from, bytes.size(), letter.mail().to_lsm(), std::move(*mail)});
        return;
    }
    exchange_.note_consumed(from, bytes.size());
    if (letter.has_part()) inlets_[from].parts.push_back(letter.part());
    if (letter.has_summons()) summoned_in_ = letter.summons();
    if (letter.has_dismissal()) pass_on_dismissal(letter.dismissal().all_are_alive());
    if (letter.has_failure()) {
        inlets_[from].failure = error_of(letter.failure());
        const Loss loss{letter.failure().lost(), letter.failure().is_silent()};
        require(loss.rank < roster().size());
        if (letter.failure().is_urgent()) fail(*inlets_[from].failure, true, loss);
    }
}

void Cluster::receive_letters() {
    try {
        while (const std::optional<Exchange::Letter> letter = exchange_.receive()) take(*letter);
    } catch (const std::exception& problem) {
        fail_by(problem);
    }
}

void Cluster::poll(hitwarp::FunctionRef<void(std::uint32_t, Mail&)> deliver) {
    const std::scoped_lock lock(mutex_);
    receive_letters();
    for (Delivery& delivery : mail_) {
        deliver(delivery.to_lsm, delivery.mail);
        exchange_.note_consumed(delivery.from, delivery.bytes);
    }
    mail_.clear();
}

void Cluster::wait(int bell) const {
    hitwarp::check_interrupt();
    nap(bell);
}

// The watcher may take what comes meanwhile, so even with a descriptor the wait is short.
void Cluster::nap(int bell) const {
    std::array<pollfd, 2> sources{{{descriptor_, POLLIN, 0}, {bell, POLLIN, 0}}};
    const timespec longest{0, descriptor_ < 0 ? 50'000 : 5'000'000};
    ppoll(sources.data(), sources.size(), &longest, nullptr);
}

std::string Cluster::await_part(std::uint32_t from) {
    for (;; wait()) {
        const std::scoped_lock lock(mutex_);
        receive_letters();
        Inlet& inlet = inlets_[from];
        if (inlet.parts.empty() && inlet.failure) throw hitwarp::Error(*inlet.failure);
        if (inlet.parts.empty()) continue;
        std::string part = std::move(inlet.parts.front());
        inlet.parts.pop_front();
        return part;
    }
}

std::vector<std::string> Cluster::gather(std::string part) {
    Parts parts;
    parts.emplace_back(rank(), std::move(part));
    for (const std::uint32_t child : children_) {
        std::ranges::move(hitwarp::Reader(await_part(child)).read<Parts>(),
                          std::back_inserter(parts));
    }
    std::vector<std::string> by_rank;
    if (rank() != 0) {
        send_part(parent(), hitwarp::encode(parts));
        return by_rank;
    }
    by_rank.resize(roster().size());
    for (auto& [from, bytes] : parts) by_rank.at(from) = std::move(bytes);
    return by_rank;
}

std::string Cluster::broadcast(std::string part) {
    if (rank() != 0) part = await_part(parent());
    for (const std::uint32_t child : children_) send_part(child, part);
    return part;
}

void Cluster::take_part(const Mapping& mapping, const std::string& world_fingerprint,
                        hitwarp::FunctionRef<void()> simulate) {
    try {
        begin_run(mapping, world_fingerprint);
        work_alone(simulate);
    } catch (...) {
        end_run();
        throw;
    }
    end_run();
}

void Cluster::work_alone(hitwarp::FunctionRef<void()> work) {
    has_failed_in_run_ = true;  // unless it returns
    work();
    has_failed_in_run_ = false;
}

void Cluster::begin_run(const Mapping& mapping, const std::string& world_fingerprint) {
    {
        const std::scoped_lock lock(mutex_);
        ++run_;
        mapping_ = &mapping;
    }
    const std::vector<std::string> worlds = gather(world_fingerprint);
    for (std::uint32_t other = 1; other < worlds.size(); ++other) {
        if (worlds[other] == world_fingerprint) continue;
        hitwarp::environment_error(fmt::format("{} has built another model than {}",
                                               roster().name(other), roster().name(0)));
    }
    broadcast({});
}

void Cluster::end_run() {
    const std::scoped_lock lock(mutex_);
    mapping_ = nullptr;
    for (const Delivery& delivery : mail_) exchange_.note_consumed(delivery.from, delivery.bytes);
    mail_.clear();
}

}  // namespace oopdes::detail
