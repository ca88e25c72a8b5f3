bool flag[2];
byte turn, inside;

active [2] proctype process() {
    do
    :: flag[_pid] = true;
       turn = 1 - _pid;
       !flag[1 - _pid] || turn == _pid;
       d_step { inside++; assert(inside == 1) }
       inside--;
       flag[_pid] = false
    od
}
