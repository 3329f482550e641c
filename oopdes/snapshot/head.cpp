#include "oopdes/snapshot/head.hpp"

#include "lib/numeric/hash.hpp"

namespace oopdes::detail {

Head Head::read(const Folder& folder) {
    const std::string bytes = folder.read("head");
    const std::size_t size_of_hash = hitwarp::hash_of("").size();
    const std::string_view rest =
        std::string_view(bytes).substr(std::min(size_of_hash, bytes.size()));
    if (!bytes.starts_with(hitwarp::hash_of(rest)))
        folder.reject("head", "does not match its checksum");
    if (hitwarp::Reader(rest).read<std::string>() != folder.manifest().program)
        folder.reject("head", "belongs to another snapshot");
    return hitwarp::Reader(rest).read<Head>();
}

void Head::write(const Folder& folder) const {
    const std::string bytes = hitwarp::encode(*this);
    folder.put("head", hitwarp::hash_of(bytes) + bytes);
}

}  // namespace oopdes::detail
