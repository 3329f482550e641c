#include "oopdes/snapshot/record_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <tuple>

#include "lib/codec.hpp"
#include "lib/numeric/hash.hpp"

namespace oopdes::detail {

RecordFile::RecordFile(const Folder& folder, std::string name, std::uint64_t salt,
                       std::uint64_t size)
    : folder_(folder),
      name_(std::move(name)),
      salt_(salt),
      size_(size),
      file_(open(folder.path_of(name_).c_str(), O_RDWR | O_CLOEXEC | (size == 0 ? O_CREAT : 0),
                 0600)) {
    if (file_.get() < 0 && errno == ENOENT && size > 0) folder.reject(name_, "is missing");
    if (file_.get() < 0) hitwarp::system_error("cannot write '" + folder.path_of(name_) + "'");
    if (lseek(file_.get(), 0, SEEK_END) < static_cast<off_t>(size))
        folder.reject(name_, "is cut short");
}

void RecordFile::append(std::string_view record) {
    const std::string name = "'" + folder_.path_of(name_) + "'";
    const std::string head =
        hitwarp::encode(std::uint64_t{record.size()}, hitwarp::checksum_of(record, salt_ + size_));
    lseek(file_.get(), static_cast<off_t>(size_), SEEK_SET);
    try {
        hitwarp::write_all(file_.get(), head, name);
        hitwarp::write_all(file_.get(), record, name);
    } catch (const hitwarp::Error&) {
        std::ignore = ftruncate(file_.get(), static_cast<off_t>(size_));
        throw;
    }
    size_ += head.size() + record.size();
}

void RecordFile::sync() const {
    if (fsync(file_.get()) != 0)
        hitwarp::system_error("cannot write '" + folder_.path_of(name_) + "'");
}

void RecordFile::read_exactly(void* to, std::size_t size, std::uint64_t offset) const {
    for (std::size_t done = 0; done < size;) {
        const ssize_t count =
            TEMP_FAILURE_RETRY(pread(file_.get(), static_cast<char*>(to) + done, size - done,
                                     static_cast<off_t>(offset + done)));
        if (count < 0) hitwarp::system_error("cannot read '" + folder_.path_of(name_) + "'");
        if (count == 0) folder_.reject(name_, "is cut short");
        done += static_cast<std::size_t>(count);
    }
}

std::string RecordFile::read(std::uint64_t& offset) const {
    std::array<std::uint64_t, 2> head{};
    read_exactly(head.data(), sizeof head, offset);
    const auto [size, checksum] = head;
    const std::uint64_t start = offset + sizeof head;
    if (start > size_ || size > size_ - start) folder_.reject(name_, "does not match its checksum");
    std::string record(size, '\0');
    read_exactly(record.data(), size, start);
    if (hitwarp::checksum_of(record, salt_ + offset) != checksum)
        folder_.reject(name_, "does not match its checksum");
    offset = start + size;
    return record;
}

}  // namespace oopdes::detail
