META
key;value
vote_type;approval
num_votes;8
PROJECTS
project_id;cost
O'Neil Bo;10
Ada Lund;10
"Cy ""Ace"" Park";10
Di (Dee) Moss;10
VOTES
voter_id;vote;points;weight
1;O'Neil Bo;1;2
2;"Cy ""Ace"" Park,O'Neil Bo,Di (Dee) Moss";1,1,1;37
3;Ada Lund,O'Neil Bo;1,1;37
4;;;1
5;"Cy ""Ace"" Park,O'Neil Bo";1,1;1
6;"Cy ""Ace"" Park,O'Neil Bo";1,1;2
7;"Ada Lund,O'Neil Bo,Cy ""Ace"" Park";1,1,1;2
8;"Cy ""Ace"" Park,O'Neil Bo,Ada Lund,Di (Dee) Moss";1,1,1,1;1
