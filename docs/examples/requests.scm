/* A client may have two requests open. Channel 0 carries them, and channel 1 the replies. */
scm requests :
nb_channels = 2 ;
parameters :
real req ;
real reply ;

automaton client :
initial : 0
state 0 :
to 1 : when true, 0 ! req ;
state 1 :
to 2 : when true, 0 ! req ;
to 0 : when true, 1 ? reply ;
state 2 :
to 1 : when true, 1 ? reply ;

automaton server :
initial : 0
state 0 :
to 1 : when true, 0 ? req ;
state 1 :
to 0 : when true, 1 ! reply ;

bad_states :
/* The client thinks that nothing is open, but a reply is on its way. */
(automaton client : in 0 : true with req^* . # . reply^+)
/* Three requests wait at once. */
(automaton server : in 0 : true in 1 : true with req . req . req^+ . # . reply^*)
