#include "oopdes/engine/freight.hpp"

#include <algorithm>

#include "lib/os/interrupt.hpp"
#include "oopdes/net/cluster.hpp"

namespace oopdes::detail {
namespace {

// `round` hands in a parcel, and says whether anybody had one.
void in_rounds(Packing pack, hitwarp::FunctionRef<bool(std::string_view)> round) {
    pack([&](std::string_view parcel) { round(parcel); });
    while (round({})) {
    }
}

bool take_all(const std::vector<std::string>& parcels, ParcelSink take, std::size_t but) {
    for (std::size_t rank = 0; rank < parcels.size(); ++rank) {
        if (!parcels[rank].empty() && rank != but) take(parcels[rank]);
    }
    return !std::ranges::all_of(parcels, &std::string::empty);
}

}  // namespace

void collect_parcels(Cluster* cluster, Packing pack, ParcelSink take) {
    if (!cluster) return pack(take);
    in_rounds(pack, [&](std::string_view parcel) {
        bool goes_on = take_all(cluster->gather(std::string(parcel)), take, SIZE_MAX);
        cluster->share(goes_on);
        return goes_on;
    });
}

void exchange_parcels(Cluster& cluster, Packing pack, ParcelSink take) {
    in_rounds(pack, [&](std::string_view parcel) {
        std::vector<std::string> parcels = cluster.gather(std::string(parcel));
        cluster.share(parcels);
        return take_all(parcels, take, cluster.rank());
    });
}

void spread_parcels(Cluster* cluster, hitwarp::FunctionRef<std::string()> read, ParcelSink take) {
    for (;;) {
        hitwarp::check_interrupt();
        std::string parcel = !cluster || cluster->rank() == 0 ? read() : "";
        if (cluster) parcel = cluster->broadcast(std::move(parcel));
        if (parcel.empty()) return;
        take(parcel);
        if (cluster) cluster->gather({});
    }
}

}  // namespace oopdes::detail
