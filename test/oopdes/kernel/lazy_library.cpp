// A shared library that knows nothing of Hitwarp, and builds a table on first use.
#include <vector>

int from_library_table() {
    static const std::vector<int> table{1, 2, 3};
    return table[1];
}
