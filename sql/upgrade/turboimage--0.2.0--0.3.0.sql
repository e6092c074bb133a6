\echo Use "ALTER EXTENSION turboimage UPDATE" to load this file. \quit
