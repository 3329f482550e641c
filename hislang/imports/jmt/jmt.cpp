#include "hislang/imports/jmt/jmt.hpp"

#include "hislang/imports/jmt/read/archive.hpp"
#include "hislang/imports/jmt/read/demands.hpp"
#include "hislang/imports/jmt/write/model.hpp"
#include "hislang/imports/jmt/write/separable.hpp"

namespace hislang::imports::jmt {

std::string from_jsim(Input& input) {
    return write_model(read_archive(Xml(input)), input);
}

std::string from_jmva(Input& input) {
    return write_separable(read_demands(Xml(input)), input);
}

}  // namespace hislang::imports::jmt
