sources += custom_target('frame',
  input: 'net/frame.proto',
  output: ['frame.pb.cc', 'frame.pb.h'],
  command: [find_program('protoc'), '--proto_path', meson.current_source_dir() / 'net',
            '--cpp_out', '@OUTDIR@', meson.current_source_dir() / 'net/frame.proto'])

sources += files('kernel/sampler.cpp', 'run/advice.cpp', 'run/embed.cpp', 'run/execution.cpp', 'run/farm.cpp',
  'run/ledger.cpp', 'run/pooling.cpp', 'run/preview.cpp', 'run/study.cpp', 'run/worker.cpp',
  'run/writer_html.cpp')
sources += files('net/launcher.cpp', 'run/backlog.cpp', 'run/cores.cpp', 'run/mailslot.cpp')
sources += files(
  'coroutine/context.cpp', 'coroutine/coroutine.cpp', 'coroutine/stack.cpp',
  'devs/agenda.cpp', 'devs/block.cpp', 'devs/classic.cpp', 'devs/ensemble.cpp', 'devs/model.cpp',
  'devs/post.cpp', 'devs/routes.cpp', 'devs/simulation.cpp', 'devs/structure.cpp',
  'devs/totals.cpp',
  'kernel/calendar.cpp', 'kernel/crash.cpp', 'kernel/event_list.cpp', 'kernel/lsm.cpp', 'kernel/mapping.cpp',
  'kernel/partition.cpp', 'kernel/plan.cpp', 'kernel/pool.cpp', 'kernel/process.cpp', 'kernel/protocol.cpp',
  'kernel/simprocess.cpp', 'kernel/store.cpp', 'kernel/world.cpp',
  'protocol/cancellation.cpp', 'protocol/catalogue.cpp', 'protocol/filters.cpp', 'protocol/site.cpp',
  'protocol/commit.cpp', 'protocol/gvt.cpp', 'protocol/history.cpp',
  'protocol/line_merger.cpp', 'protocol/mail.cpp', 'protocol/pilot.cpp', 'protocol/sequential.cpp',
  'protocol/station.cpp', 'protocol/tuner.cpp', 'protocol/verifier.cpp',
  'net/address.cpp', 'net/cluster.cpp', 'net/exchange.cpp', 'net/job.cpp', 'net/membership.cpp',
  'net/mpi_loader.cpp', 'net/node.cpp', 'net/pipe.cpp', 'net/relay.cpp', 'net/roster.cpp', 'net/switchboard.cpp',
  'net/watch.cpp', 'net/wire.cpp', 'net/zmq_transport.cpp',
  'run/console.cpp', 'run/options.cpp', 'run/program.cpp', 'run/session.cpp',
  'run/writer_csv.cpp', 'run/writer_grid.cpp', 'run/writer_json.cpp', 'run/writer_table.cpp')
