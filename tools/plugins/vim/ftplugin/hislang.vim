" Comments and indentation for HI-SLANG, as `hitwarp fmt` writes them.
if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:% commentstring=%\ %s
setlocal autoindent expandtab shiftwidth=2 softtabstop=2

let b:undo_ftplugin = 'setlocal comments< commentstring<'
let b:undo_ftplugin .= ' autoindent< expandtab< shiftwidth< softtabstop<'
