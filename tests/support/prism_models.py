"""PRISM models that use most of the language between them."""

WORKSHOP = """\
ctmc
const int N;
const double fail;
const double mend = 3/2;
const bool spare = true;
global jobs : [0..2] init 1;
formula busy = left < N;   // expanded before renaming
module first
  left : [0..N] init N;
  [] left > 0 -> left*fail : (left'=left-1);
  [fix1] busy -> 2 : (left'=left+1) + 0.5 : (left'=N);
endmodule
module second = first [left=right, fix1=fix2, fail=mend] endmodule
module fitter
  tired : bool;
  [fix1] !tired -> mend : (tired'=true);
  [fix1] spare => jobs > 0 -> 1/4 : true;
  [fix2] (!tired) = (jobs != 2) -> (tired ? 1 : pow(2, jobs)) : (tired'=!tired);
  [] tired -> max(1, jobs, floor(N/2)) : (tired'=false) & (jobs'=mod(jobs+1, 3));
  [] jobs = 2 & left = N -> 1e-1 : true;
endmodule
label "up" = left > 0 | right > 0;
label "full" = left = N & right = N;
rewards "cost"
  busy : 2;
  tired : left/2;
  [fix1] true : 3;
  [] jobs = 1 : 1/2;
endrewards
rewards true : right; endrewards
"""

GAME = """\
dtmc
const double p;
module a
  x : [0..4] init 1;
  [] x > 0 & x < 4 -> p : (x'=x+1) + 1-p : (x'=x-1);
  [] x = 2 -> (x'=1);
  [toss] x = 1 | x = 3 -> 0.5 : (x'=2) + 0.5 : true;
  [toss] x = 3 -> (x'=4);
endmodule
module b
  y : [0..2];
  [toss] y < 2 -> 1/3 : (y'=y+1) + 2/3 : (y'=0);
  [] y = 2 & x > 0 & x < 4 -> (y'=0);
endmodule
label "won" = x = 4;
label "over" = x = 0 | x = 4;
rewards "r"
  x > 0 & x < 4 : y;
  [toss] true : x;
endrewards
"""

# From x, the mean number of steps down to 0 is 2x.
COUNTDOWN = """\
dtmc
module m
  x : [0..4];
  [] x > 0 & x < 4 -> 0.5 : (x'=x-1) + 0.5 : true;
endmodule
init x > 0 & x < 4 | x = 4 endinit
label "down" = x = 0;
rewards true : 1; endrewards
"""
