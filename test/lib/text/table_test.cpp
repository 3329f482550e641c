#include "lib/text/table.hpp"

#include <doctest/doctest.h>

#include "lib/error.hpp"

namespace {

using Values = std::vector<double>;

Values rates(std::string_view text) {
    return hitwarp::column_of(text, "day.csv", "rate");
}

std::string complaint(std::string_view text) {
    try {
        rates(text);
    } catch (const hitwarp::Error& error) {
        return error.what();
    }
    return "none";
}

}  // namespace

TEST_CASE("a column is read as spreadsheets save it") {
    CHECK(rates("hour,rate\n1,0.5\n2,1e3") == Values{0.5, 1000});
    CHECK(
        rates("\xEF\xBB\xBFsep=;\r\nBy hour;\r\n\r\nHour; Rate \r\n1;0,5\r\n;\r\n2;1.200,25\r\n") ==
        Values{0.5, 1200.25});
    CHECK(rates("note\t\"RATE\"\n\"a\n\"\"b\"\"\"\t-2\n# no row\nc\t12.5%\n") == Values{-2, 0.125});
    CHECK(rates("rate,b\n\"1,234.5\",x\n\"2,000\",y\n,z\n") == Values{1234.5, 2000});
    CHECK(rates("rate\n0,25\n1 000\n") == Values{0.25, 1000});
    CHECK(rates("a,rate\n1,1.234\n") == Values{1.234});
    CHECK(rates("a;rate\n1;1,234\n") == Values{1.234});
}

TEST_CASE("what cannot be read, or could be read in two ways, is named with its place") {
    const auto says = [](std::string_view text, std::string_view words) {
        const std::string said = complaint(text);
        CHECK_MESSAGE(said.find(words) != std::string::npos, said);
    };
    says("a,rate\n1,2\n2,n/a\n", "day.csv, line 3: column 2 ('rate') has 'n/a'");
    says("a,rate\n1,\n2,3\n", "line 2: column 2 ('rate') is empty");
    says("a,rate\n1,0,5\n", "more cells than the header");
    says("a,rate\n1,\"1,234\"\n", "thousands or decimals");
    says("a;rate\n1;1.234\n", "thousands or decimals");
    says("a;rate\n1;0.5\n2;0,5\n", "line 3");
    says("a,rate\n1,2\nTotal,2\n", "has a total");
    says("a,rate\n1,2\n\"x,3\n", "quote is not closed");
    says("a,rates\n1,2\n", "did you mean 'rates'");
    says("rate,Rate\n1,2\n", "several columns");
    says("rate\n", "has no numbers");
    says("", "has no column");
}
