// Numbers from a table of text, as people and spreadsheets save one.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hitwarp {

// The numbers under the heading `name`, in any letter case. What cannot be read, or could be read
// in two ways, is a usage error that names `file`, the line and the column.
std::vector<double> column_of(std::string_view bytes, const std::string& file,
                              std::string_view name);

}  // namespace hitwarp
