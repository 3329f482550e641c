// Where a name is declared and used, in all models that share its files.
#include <fmt/format.h>

#include <algorithm>

#include "hislang/authoring/renaming.hpp"
#include "tools/lsp/answers.hpp"

namespace tools::lsp {
namespace {

using hislang::authoring::Declined;

struct Occurrence {
    View view;
    std::size_t token;

    const Analysis& analysis() const { return view.analysis(); }
    Extent extent() const { return analysis().extent(token); }

    bool is_declaration() const {
        const hislang::Meaning* meaning = analysis().meaning(token);
        return meaning && hislang::authoring::name_in(*meaning).order == token;
    }
};

std::optional<Occurrence> asked_name(const Question& question) {
    const View view = question.view();
    const auto token = view.analysis().name_at(view.file, question.offset_in(view));
    return token ? std::optional(Occurrence{view, *token}) : std::nullopt;
}

// A name in a copied file ties together what it stands for in each model that copies that file.
class Namesakes {
public:
    Namesakes(Workspace& workspace, const Occurrence& first) : workspace_(workspace) {
        add_family(first);
        while (!open_.empty()) {
            const auto [key, offset] = open_.back();
            open_.pop_back();
            for (const View& view : views_of(key)) {
                if (const auto token = view.analysis().name_at(view.file, offset))
                    add_family({view, *token});
            }
        }
    }

    // One of each family in each model.
    const std::vector<Occurrence>& leaders() const { return leaders_; }
    const auto& all() const { return all_; }

private:
    using Spot = std::pair<Key, std::size_t>;

    const std::vector<View>& views_of(const Key& key) {
        if (!views_.contains(key)) views_[key] = workspace_.all_views_of(key);
        return views_[key];
    }

    void add_family(const Occurrence& leader) {
        const Reading& reading = *leader.view.reading;
        if (!families_.emplace(reading.files[0].key, reading.analysis.family(leader.token)).second)
            return;
        leaders_.push_back(leader);
        for (const std::size_t token : reading.analysis.namesakes(leader.token)) {
            const Extent extent = reading.analysis.extent(token);
            const Spot spot{reading.files[extent.file].key, extent.from};
            if (all_.emplace(spot, Occurrence{leader.view, token}).second) open_.push_back(spot);
        }
    }

    Workspace& workspace_;
    std::map<Key, std::vector<View>> views_;
    std::set<Spot> families_;
    std::vector<Occurrence> leaders_;
    std::map<Spot, Occurrence> all_;
    std::vector<Spot> open_;
};

Occurrence renamable_name(const Question& question) {
    const std::optional<Occurrence> name = asked_name(question);
    if (!name) throw Declined("there is no name here");
    hislang::authoring::require_renamable(name->analysis(), name->token);
    return *name;
}

}  // namespace

// A provided service leads to where it is written out.
Json definition(const Question& question) {
    const std::optional<Occurrence> name = asked_name(question);
    const hislang::Meaning* meaning = name ? name->analysis().meaning(name->token) : nullptr;
    if (!meaning) return nullptr;
    std::size_t declared = hislang::authoring::name_in(*meaning).order;
    if (declared == hislang::Name::nowhere) return nullptr;
    for (const std::size_t token : name->analysis().namesakes(name->token)) {
        const hislang::Meaning* other = name->analysis().meaning(token);
        if (other && std::holds_alternative<const hislang::Routine*>(*other))
            declared = hislang::authoring::name_in(*other).order;
    }
    return name->view.reading->location(name->analysis().extent(declared));
}

Json references(const Question& question) {
    Json locations = Json::array();
    const std::optional<Occurrence> name = asked_name(question);
    if (!name) return locations;
    const bool wants_declaration =
        member(member(question.params, "context"), "includeDeclaration") != false;
    const Namesakes namesakes(question.workspace, *name);
    for (const auto& [spot, found] : namesakes.all()) {
        if (wants_declaration || !found.is_declaration())
            locations.push_back(found.view.reading->location(found.extent()));
    }
    return locations;
}

Json highlights(const Question& question) {
    Json marks = Json::array();
    const std::optional<Occurrence> name = asked_name(question);
    if (!name) return marks;
    for (const std::size_t token : name->analysis().namesakes(name->token)) {
        const Extent extent = name->analysis().extent(token);
        if (extent.file == name->view.file)
            marks.push_back({{"range", name->view.reading->range(extent)}});
    }
    return marks;
}

Json prepare_rename(const Question& question) {
    const Occurrence name = renamable_name(question);
    return {{"range", name.view.reading->range(name.extent())},
            {"placeholder", name.analysis().text(name.extent())}};
}

Json rename(const Question& question) {
    const std::string name = question.params.at("newName");
    const Namesakes namesakes(question.workspace, renamable_name(question));
    for (const Occurrence& leader : namesakes.leaders()) {
        try {
            hislang::authoring::renaming(leader.analysis(), leader.token, name);
        } catch (const Declined& declined) {
            if (&leader == namesakes.leaders().data()) throw;
            const std::filesystem::path model = leader.analysis().sources()[0].name;
            throw Declined(fmt::format("in '{}', {}", model.filename().native(), declined.what()));
        }
    }
    Json changes = Json::object();
    for (const auto& [spot, found] : namesakes.all()) {
        const Reading& reading = *found.view.reading;
        changes[reading.files[found.extent().file].uri].push_back(
            {{"range", reading.range(found.extent())}, {"newText", name}});
    }
    return {{"changes", changes}};
}

}  // namespace tools::lsp
