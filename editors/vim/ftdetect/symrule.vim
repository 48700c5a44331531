autocmd BufRead,BufNewFile *.sym set filetype=symrule
