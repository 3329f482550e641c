# Every header that is installed. A test holds these lists against the includes and the manual.

# What a program may include.
public_headers = [
  'hit/devs.hpp', 'hit/hit.hpp', 'lib/numeric/math.hpp', 'models/standard/standard.hpp',
  'oopdes/cell/space.hpp', 'oopdes/devs/devs.hpp', 'oopdes/embed.hpp', 'oopdes/oopdes.hpp',
  'oopdes/protocol/filter.hpp']

# What those and translated models include in turn. They may move.
inner_headers = [
  'hislang/runtime/array.hpp', 'hislang/runtime/channel.hpp', 'hislang/runtime/journal.hpp',
  'hislang/runtime/numbers.hpp',
  'hislang/runtime/runtime.hpp', 'hislang/runtime/stepwise.hpp',
  'hit/component/actions.hpp', 'hit/component/blueprint.hpp', 'hit/component/calls.hpp',
  'hit/component/component.hpp', 'hit/component/component_control.hpp', 'hit/component/control.hpp',
  'hit/component/growth.hpp', 'hit/component/messages.hpp', 'hit/component/notice.hpp',
  'hit/component/part.hpp',
  'hit/component/interface.hpp', 'hit/component/pace.hpp', 'hit/component/plain_server.hpp',
  'hit/component/process.hpp', 'hit/component/rounding.hpp', 'hit/component/service.hpp',
  'hit/component/strands.hpp', 'hit/component/work_clock.hpp', 'hit/evaluation.hpp',
  'hit/elements.hpp', 'hit/measure/estimators.hpp',
  'lib/codec.hpp', 'lib/error.hpp', 'lib/function_ref.hpp',
  'lib/invariant.hpp', 'lib/memory/arena.hpp', 'lib/memory/sanitizers.hpp', 'lib/memory/slabs.hpp',
  'lib/memory/spill.hpp',
  'lib/numeric/random.hpp', 'lib/numeric/rounded.hpp', 'lib/os/inherited.hpp',
  'lib/text/source.hpp', 'oopdes/cell/rules/description.hpp', 'oopdes/coroutine/context.hpp',
  'oopdes/coroutine/coroutine.hpp', 'oopdes/coroutine/stack.hpp',
  'oopdes/coroutine/stacks.hpp', 'oopdes/devs/agenda.hpp',
  'oopdes/devs/block.hpp', 'oopdes/devs/ensemble.hpp', 'oopdes/devs/groups.hpp',
  'oopdes/devs/model.hpp', 'oopdes/devs/port.hpp', 'oopdes/devs/simulation.hpp',
  'oopdes/devs/structure.hpp', 'oopdes/devs/totals.hpp', 'oopdes/kernel/event.hpp',
  'oopdes/kernel/key.hpp', 'oopdes/kernel/plan.hpp', 'oopdes/kernel/process.hpp',
  'oopdes/kernel/profile.hpp', 'oopdes/kernel/simprocess.hpp', 'oopdes/kernel/tickets.hpp',
  'oopdes/kernel/world.hpp', 'oopdes/report/results.hpp', 'oopdes/run/session.hpp',
  'oopdes/state/pool.hpp', 'oopdes/state/records.hpp', 'oopdes/state/store.hpp',
  'oopdes/state/task.hpp']

# Forwarders in the source tree, at paths that the manual of a release has named.
forwarders = [
  'hit/control.hpp', 'lib/math.hpp', 'models/cell/space.hpp', 'oopdes/kernel/records.hpp']

# The others that a release has installed get one in the installation alone.
moved_headers = {
  'hit/blueprint.hpp': 'hit/component/blueprint.hpp',
  'hit/component.hpp': 'hit/component/component.hpp',
  'hit/estimators.hpp': 'hit/measure/estimators.hpp',
  'hit/part.hpp': 'hit/component/part.hpp',
  'hit/process.hpp': 'hit/component/process.hpp',
  'hit/service.hpp': 'hit/component/service.hpp',
  'hit/work_clock.hpp': 'hit/component/work_clock.hpp',
  'lib/arena.hpp': 'lib/memory/arena.hpp',
  'lib/inherited.hpp': 'lib/os/inherited.hpp',
  'lib/random.hpp': 'lib/numeric/random.hpp',
  'lib/sanitizers.hpp': 'lib/memory/sanitizers.hpp',
  'lib/slabs.hpp': 'lib/memory/slabs.hpp',
  'lib/source.hpp': 'lib/text/source.hpp',
  'oopdes/kernel/pool.hpp': 'oopdes/state/pool.hpp',
  'oopdes/kernel/store.hpp': 'oopdes/state/store.hpp',
  'oopdes/run/results.hpp': 'oopdes/report/results.hpp',
}

fs = import('fs')
folder = get_option('includedir') / 'hitwarp'
foreach header : public_headers + inner_headers + forwarders
  install_data(meson.project_source_root() / header, install_dir: folder / fs.parent(header),
    install_mode: 'rw-r--r--')
endforeach
foreach old, new : moved_headers
  made = configure_file(input: 'forwarder.hpp.in', output: old.underscorify(),
    configuration: {'HEADER': new})
  install_data(made, install_dir: folder, rename: old, install_mode: 'rw-r--r--')
endforeach
