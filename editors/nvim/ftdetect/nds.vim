autocmd BufRead,BufNewFile *.nds setlocal filetype=nds
