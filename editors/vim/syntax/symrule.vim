if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'symrule'

syntax match symruleStatement '\(^\|[;{]\)\@<=\s*\(assume\|def\|function\|let\|rule\|ruleset\|test\|use\|vars\)\>'
" These words are names too, so they count only with a name or a path after them.
syntax match symruleStatement '\(^\|[;{]\)\@<=\s*\(disable\|export\|fallback\s\+rule\|include\|module\|record\|symbols\)\ze\(\s\+[[:alpha:]_"]\|:\)'
syntax match symruleKeyword '\<try\ze\s\+[[:alnum:]_?[(].*='
syntax match symruleKeyword '\("\s*\)\@<=as\>'
syntax keyword symruleKeyword and assuming else fn if in not or then where EVAL QUOTE
syntax keyword symruleMode coeffp coeffpp coeffpt coefft coefftt conv dvcoe loop
syntax keyword symruleConstant pi e I inf euler_gamma catalan true false unknown undefined divergent
syntax match symruleFunction "\<\h\w*'*\ze("
syntax match symruleVariable '?\h\w*'
syntax match symruleNumber '\<\d\+\(\.\d*\)\?\([eE][-+]\?\d\+\)\?'
syntax match symruleArrow '->\|=>\|→'
syntax region symruleString start='"' skip='\\.' end='"' oneline
syntax match symruleComment '#.*'
syntax match symruleDoc '##.*'

highlight default link symruleStatement Statement
highlight default link symruleKeyword Keyword
highlight default link symruleMode Type
highlight default link symruleConstant Constant
highlight default link symruleFunction Function
highlight default link symruleVariable Identifier
highlight default link symruleNumber Number
highlight default link symruleArrow Operator
highlight default link symruleString String
highlight default link symruleComment Comment
highlight default link symruleDoc SpecialComment
