if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal commentstring=#\ %s comments=:##,:# expandtab shiftwidth=4
let &l:formatprg = 'symrule fmt -'
let b:undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< formatprg<'

if has('nvim') && executable('symrule')
  lua require('symrule').attach()
endif
