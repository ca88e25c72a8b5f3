const int CUSTOMERS = 2;
semaphore customers = 0, done = 0;
