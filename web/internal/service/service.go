// Package service is the playground's side of the engine: it answers the page's requests, in JSON.
//
// It keeps no state that matters. Every request carries the whole program, and a run by hand is
// a schedule and a position in it. So the page may throw a worker away at any moment, and loses nothing.
// The package knows nothing of WebAssembly, and is tested natively; web/src/engine/protocol.ts has the same types.
package service

import (
	"context"
	"encoding/json"
	"fmt"
)

// Request is one thing to do with a program.
type Request struct {
	// Action is analyse, run, fuzz, check, replay, goal or hand.
	Action string `json:"action"`
	Work   Work   `json:"work"`
	// Seed starts a fuzz, or a random run.
	Seed uint64 `json:"seed"`
	// MaxMemory bounds a check, in bytes.
	MaxMemory int64 `json:"maxMemory"`
	// Schedule is what to replay, or the steps of a run by hand.
	Schedule string `json:"schedule"`
	Hand     Hand   `json:"hand"`
}

// Response has the analysis and, if the program compiles, what the action asked for.
type Response struct {
	// Error says why the request could not be met, if the program's text is not the reason.
	Error    string    `json:"error,omitempty"`
	Analysis *Analysis `json:"analysis,omitempty"`
	Report   *Report   `json:"report,omitempty"`
	Goal     *Goal     `json:"goal,omitempty"`
	Position *Position `json:"position,omitempty"`
}

// Service answers one request at a time. Its zero value is ready to use.
type Service struct {
	// The last program is kept, since a run by hand asks for it again at every step.
	lastKey    string
	lastLoaded *loaded

	meter meter
}

// Handle answers a request. When the context ends, the answer says how far the work got.
func (s *Service) Handle(ctx context.Context, request []byte) []byte {
	answer, _ := json.Marshal(s.respond(ctx, request))
	return answer
}

func (s *Service) respond(ctx context.Context, encoded []byte) (response Response) {
	defer func() {
		if fault := recover(); fault != nil {
			response = Response{Error: fmt.Sprintf("internal error: %v; please report this, with the program", fault)}
		}
	}()
	s.meter.reset()
	var request Request
	err := json.Unmarshal(encoded, &request)
	if err == nil {
		err = s.act(ctx, request, &response)
	}
	if err != nil {
		response.Error = err.Error()
	}
	return response
}

func (s *Service) act(ctx context.Context, request Request, response *Response) (err error) {
	loaded := s.load(request.Work)
	response.Analysis = &loaded.analysis
	if loaded.program == nil {
		return nil
	}
	j := &job{Request: request, ctx: ctx, program: loaded.program, meter: &s.meter}
	switch request.Action {
	case "analyse":
	case "run":
		response.Report, err = j.report(j.run())
	case "fuzz":
		response.Report, err = j.report(j.fuzz())
	case "check":
		response.Report, err = j.report(j.check())
	case "replay":
		response.Report, err = j.report(j.replay())
	case "goal":
		response.Goal, err = j.goal()
	case "hand":
		response.Position, err = j.position()
	default:
		err = fmt.Errorf("there is no action %q", request.Action)
	}
	return err
}

func (s *Service) load(work Work) *loaded {
	key, _ := json.Marshal(work)
	if string(key) != s.lastKey {
		s.lastLoaded = load(work)
		s.lastKey = string(key)
	}
	return s.lastLoaded
}

// Progress says how far the present request has got. Any goroutine may ask.
func (s *Service) Progress() []byte {
	progress, _ := json.Marshal(s.meter.read())
	return progress
}
