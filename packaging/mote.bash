# shellcheck shell=bash
# Completion for mote and its tools. It reads their --help, so it knows whatever flags they have.

_mote() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices
    local tool=("${COMP_WORDS[0]}")
    if [[ ${tool[0]##*/} == mote ]] && ((COMP_CWORD > 1)); then
        tool+=("${COMP_WORDS[1]}")
    fi
    if [[ ${tool[*]##*/} == mote ]]; then
        choices=$("${tool[@]}" --help 2>/dev/null | sed -n 's/^  \([a-z]*\) .*/\1/p')
    elif [[ $word == -* ]]; then
        choices=$("${tool[@]}" --help 2>/dev/null | sed -n 's/^  \(-.,\)\?\(--[a-z-]*\).*/\2/p')
    elif [[ $before =~ ^--[a-z-]+$ ]]; then
        choices=$("${tool[@]}" --help 2>/dev/null | sed -n "s/^  $before \([a-z_-]*|[a-z_|-]*\).*/\1/p" | tr '|' ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _mote mote mote-{bake,capture,check,diff,export,farm,info,init,reference,render,run,simulate,test,voxelize}
