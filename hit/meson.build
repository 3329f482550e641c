library_folders += {
  'hit': ['evaluation', 'gateway'],
  'hit/component': ['actions', 'as_devs', 'calls', 'component', 'component_control', 'control', 'interface',
    'interruptions', 'notice', 'pace', 'part', 'plain_server', 'rounding', 'service', 'strands'],
  'hit/measure': ['meter', 'sketch'],
  'hit/picture': ['bottlenecks', 'picture', 'picture_dot'],
  'hit/solve': ['chain', 'mva', 'network', 'schweitzer', 'steady_state'],
}
